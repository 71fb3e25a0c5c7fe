#version 450
// draw.color: the layer of the shadow mask that holds the picture, and its alpha, or -1 for its own.

#include "common.glsl"
#include "lights.glsl"
#include "attachment.glsl"

layout(location = 0) out vec4 result;

void main() {
    vec4 kept = unpackUnorm4x8(mask_bits(uint(draw.color.x), SAMPLE));
    result = vec4(kept.rgb, draw.color.y < 0.0 ? kept.a : draw.color.y);
}

#version 450
// draw.color: the layer of the shadow mask that holds the picture, and its alpha.

#include "common.glsl"
#include "lights.glsl"
#include "attachment.glsl"

layout(location = 0) out vec4 result;

void main() {
    result = vec4(unpackUnorm4x8(mask_bits(uint(draw.color.x), SAMPLE)).rgb, draw.color.y);
}

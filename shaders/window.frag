#version 450
// Colours are display values, with alpha multiplied in.

#include "window.glsl"

layout(set = 0, binding = 0) uniform sampler2D image;
layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 color;
layout(location = 0) out vec4 result;

vec3 decode_srgb(vec3 value) {
    return mix(pow((value + 0.055) / 1.055, vec3(2.4)), value / 12.92, lessThan(value, vec3(0.04045)));
}

void main() {
    result = color * textureLod(image, uv, 0.0);
    result.a = max(result.a, window.least_alpha);
    if (window.encodes != 0) {
        result.rgb = decode_srgb(result.rgb);
    }
}

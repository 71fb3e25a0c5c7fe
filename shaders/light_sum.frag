#version 450

#include "attachment.glsl"

layout(set = 0, binding = 7) uniform ATTACHMENT light_sum;

layout(location = 0) out vec4 result;

void main() {
    result = FETCH(light_sum);
}

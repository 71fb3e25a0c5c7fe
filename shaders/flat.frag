#version 450

#include "common.glsl"

layout(location = 0) out vec4 result;

void main() {
    result = draw.color;
}

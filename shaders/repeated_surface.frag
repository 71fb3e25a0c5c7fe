#version 450
// A surface that takes no shadow, among surfaces that are drawn both lit and in shadow.

#include "surface.glsl"

layout(location = 1) out vec4 shadowed_result;

void main() {
    vec3 in_shadow;
    result = shaded_color(in_shadow);
    shadowed_result = vec4(0.0);
}

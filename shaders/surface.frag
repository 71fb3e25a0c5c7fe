#version 450
// A surface that takes no shadow.

#include "surface.glsl"

void main() {
    vec3 in_shadow;
    result = shaded_color(in_shadow);
}

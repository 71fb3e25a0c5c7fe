#version 450
// A surface that takes no shadow.

#include "surface.glsl"

void main() {
    result = shaded_color();
}

#version 450
// One triangle that covers the screen, at the depth in draw.extra[0].x.

#include "common.glsl"

void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    gl_Position = vec4(corner * 4.0 - 1.0, draw.extra[0].x, 1.0);
}

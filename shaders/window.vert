#version 450
// The picture and the panel, as flat triangles in the window's pixels.

#include "window.glsl"

layout(location = 0) in vec2 position;
layout(location = 1) in vec2 uv;
layout(location = 2) in vec4 color;
layout(location = 0) out vec2 out_uv;
layout(location = 1) out vec4 out_color;

void main() {
    gl_Position = vec4(position * window.points_to_clip - 1.0, 0.0, 1.0);
    out_uv = uv;
    out_color = color;
}

#version 450

#include "world_vertex.glsl"

layout(set = 0, binding = 4) readonly buffer Points {
    vec4 points[];
};

void main() {
    emit(points[gl_VertexIndex]);
}

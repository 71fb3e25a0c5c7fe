#version 450
// A mesh, for programs that need nothing but its coverage and depth.

#include "world_vertex.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;

void main() {
    emit(extruded_to_world(position, normal));
}

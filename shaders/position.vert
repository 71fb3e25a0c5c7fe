#version 450
// A mesh, for programs that need nothing but its coverage and depth.

#include "mesh_vertex.glsl"

void main() {
    emit(world_place());
}

#version 450
// A shadow volume: even vertices lie on the caster, and odd ones at the far end.

#include "world_vertex.glsl"

layout(location = 0) in vec3 position;

void main() {
    vec4 world = to_world(position, draw.model);
    emit((gl_VertexIndex & 1) == 0 ? world : draw.extra * world);
}

#version 450

#include "world_vertex.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 color;

layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 surface_uv;
layout(location = 3) out vec4 vertex_color;

void main() {
    vec4 world = extruded_to_world(position, normal);
    emit(world);
    world_position = world.xyz;
    world_normal = normalize(mat3(draw.extra[1].xyz, draw.extra[2].xyz, draw.extra[3].xyz) * normal);
    surface_uv = uv * draw.extra[0].y;
    vertex_color = color;
}

// The way from a mesh to the screen, shared so that every pass gives a vertex the same depth.

#include "common.glsl"

out gl_PerVertex {
    invariant vec4 gl_Position;
#ifdef CLIPPED
    float gl_ClipDistance[2];
#endif
};

vec4 to_world(vec3 position, mat3x4 rows) {
    return vec4(vec4(position, 1.0) * rows, 1.0);
}

void emit(vec4 world) {
    gl_Position = view.world_to_clip * world;
#ifdef CLIPPED
    gl_ClipDistance[0] = dot(view.clip_planes[0], world);
    gl_ClipDistance[1] = dot(view.clip_planes[1], world);
#endif
}

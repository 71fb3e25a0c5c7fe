#version 450
// A shadow volume. A vertex lies on a ray from the light: at the caster if w is 0, at the far end if it is 1.

#include "world_vertex.glsl"

layout(location = 0) in vec4 position;
layout(location = 5) in mat3x4 model; // the rows of the matrix

layout(push_constant) uniform VolumeParameters {
    mat4 far_end;
} draw;

// The device rounds corners to this many steps in a pixel.
layout(constant_id = 16) const uint SUBPIXEL_STEPS = 256;

// Workaround: the depth of a face that is seen edge on.
void snap_to_subpixels() {
    vec2 steps = view.screen.xy * 0.5 * float(SUBPIXEL_STEPS);
    vec2 place = gl_Position.xy / gl_Position.w;
    if (gl_Position.w > 0.0 && all(lessThan(abs(place), vec2(2.0)))) {
        gl_Position.xy = (roundEven(place * steps + steps) - steps) / steps * gl_Position.w;
    }
}

void main() {
    vec4 world = to_world(position.xyz, model);
    emit(position.w == 0.0 ? world : world * (1.0 - position.w) + draw.far_end * world * position.w);
    snap_to_subpixels();
}

#version 450

#include "common.glsl"
#include "depth_buffer.glsl"

void main() {
    float depth = FETCH(scratch_depth).r;
    if (depth >= 1.0) {
        discard;
    }
    gl_FragDepth = depth;
}

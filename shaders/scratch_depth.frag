#version 450
// Keeps the fragments that are at the scratch depth. Writing that depth out instead would be
// cheaper, but a fixed-point depth need not survive the trip through a shader bit for bit.

#include "common.glsl"
#include "depth_buffer.glsl"

void main() {
    float tolerance = 8.0 / float(1 << 24);
#ifdef MULTISAMPLED
    // Some drivers give the depth of another point in the pixel than the sample.
    tolerance += fwidth(gl_FragCoord.z);
#endif
    float depth = FETCH(scratch_depth).r;
    if (depth >= 1.0 || abs(depth - gl_FragCoord.z) > tolerance) {
        discard;
    }
}

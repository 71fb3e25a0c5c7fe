#version 450
// A surface that takes the shadows in the mask. With multisampling it is shaded at every sample,
// because the samples of one pixel can lie on different surfaces.

#ifdef MULTISAMPLED
#define MASK_SAMPLE gl_SampleID
#else
#define MASK_SAMPLE 0
#endif

#include "surface.glsl"

void main() {
    vec3 in_shadow;
    result = shaded_color(in_shadow);
}

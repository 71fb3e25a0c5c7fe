#version 450
// A surface as the lights show it, and beside that as it looks in shadow. With multisampling it is
// shaded at every sample, to match the surfaces that read the shadow mask.

#ifdef MULTISAMPLED
// Reading the sample's number asks for that just as they do. `sample in` would interpolate otherwise.
#define OPAQUE float(gl_SampleID >= 0)
#else
#define OPAQUE 1.0
#endif

#include "surface.glsl"

layout(location = 1) out vec4 shadowed_result;

void main() {
    vec3 in_shadow;
    result = shaded_color(in_shadow);
    shadowed_result = vec4(in_shadow, OPAQUE);
}

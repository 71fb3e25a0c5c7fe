// Reads the scratch depth back into the world.

#include "attachment.glsl"

layout(set = 0, binding = 3) uniform ATTACHMENT scratch_depth;

// The pixel's ray: origin + direction * t is t in front of the camera.
void pixel_ray(out vec3 origin, out vec3 direction) {
    vec2 across = (gl_FragCoord.xy / view.screen.xy * 2.0 - 1.0) * vec2(1.0, -1.0) / view.lens.xy;
    origin = (view.view_to_world * vec4(across * (1.0 - view.eye.w), 0.0, 1.0)).xyz;
    direction = (view.view_to_world * vec4(across * view.eye.w, -1.0, 0.0)).xyz;
}

// How far in front of the camera the pixel's surface is.
float surface_distance() {
    float stored = FETCH(scratch_depth).r;
    float depth = (stored - view.screen.w) / (1.0 - view.screen.w);
    return view.eye.w == 0.0
        ? (view.lens.w - depth) / view.lens.z
        : view.lens.w / min(depth + view.lens.z, -1e-12);
}

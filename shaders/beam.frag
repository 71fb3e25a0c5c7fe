#version 450
// The light that dust scatters toward the eye, summed over the part of the ray that lies inside a
// spotlight's cone and before the nearest surface.

#include "common.glsl"
#include "lights.glsl"
#include "depth_buffer.glsl"

layout(location = 0) out vec4 result;

layout(push_constant) uniform BeamParameters {
    layout(offset = FRAGMENT_PARAMETERS) vec3 axis;
    float cos_half_angle;
    uint light;
    float density;
    float reach;
    float nearest;
    float farthest;
    float slices;
    int first_mask_layer; // -1 if no shadow falls in the beam
} draw;

// Narrows a span of t to where offset + slope * t >= 0.
vec2 cut(vec2 span, float offset, float slope) {
    if (abs(slope) < 1e-12) {
        return offset >= 0.0 ? span : vec2(1.0, 0.0);
    }
    float crossing = -offset / slope;
    return slope > 0.0 ? vec2(max(span.x, crossing), span.y) : vec2(span.x, min(span.y, crossing));
}

// Narrows a span to the cone, for a ray whose origin is given from the apex.
vec2 cut_by_cone(vec2 span, vec3 origin, vec3 direction, vec3 axis, float cosine) {
    float height = dot(origin, axis), climb = dot(direction, axis), squared = cosine * cosine;
    span = cut(span, height, climb);
    float a = climb * climb - squared * dot(direction, direction);
    float b = climb * height - squared * dot(direction, origin);
    float c = height * height - squared * dot(origin, origin);
    float discriminant = b * b - a * c;
    if (abs(a) < 1e-7) {
        return cut(span, c, 2.0 * b);
    }
    if (discriminant < 0.0) {
        return a > 0.0 ? span : vec2(1.0, 0.0);
    }
    vec2 roots = (-b + vec2(-1.0, 1.0) * sign(a) * sqrt(discriminant)) / a;
    if (a < 0.0) {
        return vec2(max(span.x, roots.x), min(span.y, roots.y));
    }
    return climb > 0.0 ? vec2(max(span.x, roots.y), span.y) : vec2(span.x, min(span.y, roots.x));
}

void main() {
    Light light = lights[draw.light];
    float nearest = draw.nearest, farthest = draw.farthest, slices = draw.slices;
    float thickness = (farthest - nearest) / slices;

    vec3 origin, direction;
    pixel_ray(origin, direction);
    vec3 from_light = origin - light.position.xyz;
    vec3 axis = draw.axis;
    vec2 span = vec2(nearest, min(farthest, surface_distance()));
    span = cut(span, dot(view.clip_planes[0], vec4(origin, 1.0)), dot(view.clip_planes[0].xyz, direction));
    span = cut(span, draw.reach - dot(from_light, axis), -dot(direction, axis));
    span = cut_by_cone(span, from_light, direction, axis, draw.cos_half_angle);
    if (span.x >= span.y) {
        discard;
    }

    float lit_length = 0.0;
    int first = int((span.x - nearest) / thickness);
    int last = min(int((span.y - nearest) / thickness), int(slices) - 1);
    // A layer of the mask has 32 slices, and is read outside the loop over them.
    for (int layer = first >> 5; layer <= last >> 5; layer++) {
        uint blocked = draw.first_mask_layer >= 0 ? mask_bits(uint(draw.first_mask_layer + layer), SAMPLE) : 0;
        int end = min(last, 32 * layer + 31);
        for (int slice = max(first, 32 * layer); slice <= end; slice++) {
            vec2 slab = clamp(nearest + thickness * (float(slice) + vec2(0.0, 1.0)), span.x, span.y);
            vec3 toward;
            float share = reach(light, origin + direction * (slab.x + slab.y) * 0.5, toward);
            lit_length += (blocked & 1u << (slice & 31)) == 0 ? share * (slab.y - slab.x) : 0.0;
        }
    }

    vec3 scattered = light.color.rgb * draw.density * lit_length * length(direction);
    // Under half a level of noise, against bands in so faint a gradient.
    float noise = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
    // In linear light, the darkest level is this much smaller.
    result = vec4(scattered + noise * 0.98 / 255.0 / (LINEAR ? 12.92 : 1.0), 0.0);
}

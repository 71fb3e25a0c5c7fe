// The lit and unlit programs. MASK_SAMPLE is the sample of the shadow mask to read, if any.
// draw.extra: [0] extrusion, texture scale, gloss, weight;
// [1] the only light, the terminator's width, the light layer.

#include "common.glsl"
#include "lights.glsl"

layout(constant_id = 0) const bool TEXTURED = false;
layout(constant_id = 1) const bool LIT = false;
layout(constant_id = 2) const bool AMBIENT = false;
layout(constant_id = 3) const bool GLOSSY = false;
// A constant count lets drivers unroll the loop, which CPU drivers gain most from.
layout(constant_id = 4) const uint LIGHT_COUNT = 0;
layout(constant_id = 5) const bool MANY_MASK_LAYERS = false;
layout(constant_id = 7) const bool LAYERED = false;
layout(constant_id = 9) const bool VERTEX_COLORS = false;
// Every normal points out of its triangles' fronts.
layout(constant_id = 10) const bool NORMALS_FOLLOW_WINDING = false;
// Bit i of the mask says whether light i is blocked.
layout(constant_id = 11) const bool ONE_BIT_A_LIGHT = false;

layout(set = 1, binding = 0) uniform sampler2D surface_texture;

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 surface_uv;
layout(location = 3) in vec4 vertex_color;

layout(location = 0) out vec4 result;

Point surface_point(vec3 albedo) {
    // Lit on the side that is seen, whatever the winding and the file's normals say.
    vec3 toward_eye = normalize(view.eye.xyz - world_position * view.eye.w);
    vec3 normal = world_normal * inversesqrt(max(dot(world_normal, world_normal), 1e-12));
    bool flipped = !gl_FrontFacing;
    if (!NORMALS_FOLLOW_WINDING) {
        vec3 facet = cross(dFdx(world_position), dFdy(world_position));
        flipped = (dot(facet, normal) < 0.0) != (dot(facet, toward_eye) < 0.0);
    }
    return Point(world_position, flipped ? -normal : normal, albedo, toward_eye, draw.extra[0].z, draw.extra[1].y);
}

// `in_shadow` leaves out the lights that cast shadows.
vec3 shade(Point point, out vec3 in_shadow) {
    vec3 sum = AMBIENT ? ambient_light(point) : vec3(0.0);
    in_shadow = sum;
#ifdef MASK_SAMPLE
    uint layer = 0;
    uint blocked = mask_bits(0, MASK_SAMPLE);
#endif
    for (uint i = 0; i < LIGHT_COUNT; i++) {
        Light light = lights[AMBIENT ? i : uint(draw.extra[1].x)];
        vec3 direct = direct_light(light, point, GLOSSY);
#ifdef MASK_SAMPLE
        if (MANY_MASK_LAYERS && light.shadow.x != layer) {
            layer = light.shadow.x;
            blocked = mask_bits(layer, MASK_SAMPLE);
        }
        direct *= ONE_BIT_A_LIGHT ? float((~blocked >> i) & 1) : unblocked_share(light, blocked);
#endif
        if (LAYERED && ((light.shadow.y >> 8) & uint(draw.extra[1].z)) != 0) {
            direct = vec3(0.0);
        }
        sum += direct;
        if (LIGHT_COUNT > 1 && light.shadow.z == 0) {
            in_shadow += direct;
        }
    }
    return sum;
}

vec4 surface_color() {
    vec4 color = VERTEX_COLORS ? draw.color * vertex_color : draw.color;
    if (TEXTURED) {
        color *= texture(surface_texture, surface_uv);
    }
    return color;
}

vec4 shaded_color(out vec3 in_shadow) {
    vec4 color = surface_color();
    in_shadow = color.rgb;
    if (LIT) {
        color.rgb = min(shade(surface_point(color.rgb), in_shadow), 1.0);
        in_shadow = min(in_shadow, 1.0);
    }
    in_shadow *= draw.extra[0].w;
    return vec4(color.rgb * draw.extra[0].w, color.a);
}

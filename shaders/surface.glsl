// The lit and unlit programs. MASK_SAMPLE is the sample of the shadow mask to read, if any.

#include "lights.glsl"
#include "material.glsl"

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

layout(constant_id = 12) const bool SHADOWED = false;
// The mask holds the shadows of several surfaces that lie over each other.
layout(constant_id = 14) const bool MANY_SURFACES = false;
layout(constant_id = 24) const bool SMOOTH = false;
// The surface shares its pixel with a reflection. Its alpha is then its weight, by which a blend dims that.
layout(constant_id = 25) const bool WEIGHTED = false;

layout(push_constant) uniform SurfaceParameters {
    layout(offset = FRAGMENT_PARAMETERS) vec4 color;
    float gloss;
    float weight;
    uint only_light;
    uint light_layer;
    uint mask_first_layer;
    uint mask_surfaces;
    uint mask_stride;
} draw;

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 surface_uv;
layout(location = 3) in vec4 vertex_color;
layout(location = 4) in vec4 world_tangent;
#if defined(CUTOUTS) && defined(MULTISAMPLED)
layout(location = 5) sample in vec2 cutout_uv;
#else
layout(location = 5) in vec2 cutout_uv;
#endif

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
    if (NORMAL_MAP) {
        vec3 tilt = (READ(normal_map, surface_uv).xyz * 2.0 - 1.0) * vec3(vec2(material.normal_scale), 1.0);
        vec3 bitangent = cross(normal, world_tangent.xyz) * sign(world_tangent.w);
        normal = mat3(world_tangent.xyz, bitangent, normal) * tilt;
        normal *= inversesqrt(max(dot(normal, normal), 1e-12));
    }
    vec2 factors = PHYSICAL ? vec2(material.metallic, material.roughness) : vec2(0.0);
    if (ROUGHNESS_MAP) {
        factors *= READ(roughness_map, surface_uv).bg;
    }
    return Point(world_position, flipped ? -normal : normal, albedo, toward_eye, draw.gloss, SMOOTH,
                 PHYSICAL, factors.x, factors.y);
}

// What a point shows with no light on it but the ambient.
vec3 indirect_light(Point point) {
    vec3 light = ambient_light(point);
    if (OCCLUSION_MAP) {
        light *= mix(1.0, READ(occlusion_map, surface_uv).r, material.occlusion_strength);
    }
    if (EMISSIVE) {
        light += material.emissive * READ(emissive_map, surface_uv).rgb;
    }
    return light;
}

#ifdef MASK_SAMPLE
// The first mask layer of the surface whose depth is nearest to this fragment's.
uint own_mask_layer() {
    uint own = draw.mask_first_layer;
    float least = 2.0;
    for (uint surface = 0; MANY_SURFACES && surface < draw.mask_surfaces; surface++) {
        uint first = draw.mask_first_layer + surface * draw.mask_stride;
        float gap = abs(uintBitsToFloat(mask_bits(first + draw.mask_stride - 1, MASK_SAMPLE)) - gl_FragCoord.z);
        if (gap < least) {
            least = gap;
            own = first;
        }
    }
    return own;
}
#endif

vec3 shade(Point point) {
    vec3 sum = AMBIENT ? indirect_light(point) : vec3(0.0);
#ifdef MASK_SAMPLE
    uint first_layer = own_mask_layer(), layer = 0;
    uint blocked = !SHADOWED ? 0
        : ONE_BIT_A_LIGHT && AMBIENT && LIGHT_COUNT <= 8 ? first_mask_byte(first_layer, MASK_SAMPLE)
        : mask_bits(first_layer, MASK_SAMPLE);
#endif
    for (uint i = 0; i < LIGHT_COUNT; i++) {
        Light light = lights[AMBIENT ? i : draw.only_light];
        vec3 direct = direct_light(light, point, GLOSSY);
#ifdef MASK_SAMPLE
        if (MANY_MASK_LAYERS && light.shadow.x != layer) {
            layer = light.shadow.x;
            blocked = mask_bits(first_layer + layer, MASK_SAMPLE);
        }
        direct *= ONE_BIT_A_LIGHT ? float((~blocked >> i) & 1) : unblocked_share(light, blocked);
#endif
        if (LAYERED && ((light.shadow.y >> 8) & draw.light_layer) != 0) {
            direct = vec3(0.0);
        }
        sum += direct;
    }
    return sum;
}

vec4 surface_color() {
    vec4 color = VERTEX_COLORS ? draw.color * vertex_color : draw.color;
    if (TEXTURED) {
        color *= TRANSFORMED ? READ(color_map, surface_uv) : texture(color_map, surface_uv);
    }
    return color;
}

vec4 shaded_color() {
    vec4 color = surface_color();
    if (LIT) {
        color.rgb = min(shade(surface_point(color.rgb)), 1.0);
    }
    return WEIGHTED ? vec4(color.rgb, 1.0) * draw.weight : color;
}

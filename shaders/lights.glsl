// The lights, and the mask that says where they are blocked.

struct Light {
    vec4 position;       // w = 0: the unit direction toward it
    vec4 color;          // w: 1 / range squared
    vec4 axis;           // of a spot, scaled so that axis . direction + w runs from 0 to 1 across its soft edge
    uvec4 shadow;        // mask layer, first bit (and ignored layers << 8), bit mask, float bits of 1 / samples
};

layout(set = 0, binding = 1) uniform Lights {
    Light lights[256];
};

// The most general of the lights: each kind needs all the work of the one before it.
const uint DIRECTIONAL = 0, POINT = 1, WITH_RANGE = 2, WITH_CONE = 3;
layout(constant_id = 8) const uint LIGHT_KIND = WITH_CONE;

#ifdef MULTISAMPLED
layout(set = 0, binding = 2) uniform sampler2DMSArray shadow_mask;
#else
layout(set = 0, binding = 2) uniform sampler2DArray shadow_mask;
#endif

uint mask_bits(uint layer, int sample_index) {
    return packUnorm4x8(texelFetch(shadow_mask, ivec3(gl_FragCoord.xy, layer), sample_index));
}

uint first_mask_byte(uint layer, int sample_index) {
    return uint(int(texelFetch(shadow_mask, ivec3(gl_FragCoord.xy, layer), sample_index).r * 255.0 + 0.5));
}

float unblocked_share(Light light, uint blocked) {
    return 1.0 - float((blocked >> (light.shadow.y & 31)) & light.shadow.z) * uintBitsToFloat(light.shadow.w);
}

// The share of a light that its range and cone let reach a point, and the direction toward it.
float reach(Light light, vec3 point, out vec3 toward) {
    if (LIGHT_KIND == DIRECTIONAL) {
        toward = light.position.xyz;
        return 1.0;
    }
    vec3 offset = light.position.xyz - point * light.position.w;
    float distance_squared = max(dot(offset, offset), 1e-30);
    toward = offset * inversesqrt(distance_squared);
    if (LIGHT_KIND == POINT) {
        return 1.0;
    }
    float fade = max(1.0 - distance_squared * light.color.w, 0.0);
    float cone = LIGHT_KIND == WITH_RANGE ? 1.0 : smoothstep(0.0, 1.0, light.axis.w - dot(light.axis.xyz, toward));
    return fade * fade * cone;
}

// Surfaces may have glTF's metallic and roughness in place of a gloss.
layout(constant_id = 17) const bool PHYSICAL = false;

struct Point {
    vec3 position;
    vec3 normal;
    vec3 albedo;
    vec3 toward_eye;
    float gloss;
    bool is_smooth;
    bool is_physical;
    float metallic;
    float roughness;
};

// On a smooth mesh, light fades out below this cosine. Its shadow ends on facet edges, and would
// otherwise cut steps into the shading.
const float TERMINATOR = 0.2;
// A surface that is no metal reflects this share of the light that meets it head on.
const float DIELECTRIC = 0.04;

layout(constant_id = 26) const bool EVEN_AMBIENT = false;

vec3 sky(float height) {
    return EVEN_AMBIENT ? view.ambient.rgb : mix(view.ambient_below.rgb, view.ambient.rgb, height * 0.5 + 0.5);
}

float grazing(float cosine) {
    float rest = clamp(1.0 - cosine, 0.0, 1.0);
    return rest * rest * rest * rest * rest;
}

vec3 ambient_light(Point point) {
    if (!PHYSICAL || !point.is_physical) {
        return point.albedo * sky(point.normal.y);
    }
    // The two ambient colours are all that there is to reflect. A smoother surface has a sharper horizon.
    vec3 mirrored = mix(reflect(-point.toward_eye, point.normal), point.normal, point.roughness * point.roughness);
    vec3 reflected = sky(clamp(mirrored.y / max(point.roughness, 0.1), -1.0, 1.0));
    float rim = grazing(abs(dot(point.normal, point.toward_eye))) * (1.0 - point.roughness) * (1.0 - point.roughness);
    vec3 dielectric = mix(point.albedo * sky(point.normal.y), reflected, mix(DIELECTRIC, 1.0, rim));
    return mix(dielectric, reflected * mix(point.albedo, vec3(1.0), rim), point.metallic);
}

// The BRDF of glTF's appendix B, times pi: a white light that meets matt white head on shows as white.
vec3 physical_reflectance(Point point, vec3 toward, float cosine) {
    vec3 halfway = toward + point.toward_eye;
    halfway *= inversesqrt(max(dot(halfway, halfway), 1e-12));
    float alpha = max(point.roughness * point.roughness, 0.004), squared = alpha * alpha;
    float alignment = max(dot(point.normal, halfway), 0.0);
    float lobe = mix(1.0, squared, alignment * alignment);
    vec2 cosines = vec2(cosine, abs(dot(point.normal, point.toward_eye)));
    vec2 masking = cosines + sqrt(mix(cosines * cosines, vec2(1.0), squared));
    float specular = squared / max(lobe * lobe * masking.x * masking.y, 1e-20);
    float fresnel = grazing(dot(point.toward_eye, halfway));
    vec3 dielectric = mix(point.albedo, vec3(specular), mix(DIELECTRIC, 1.0, fresnel));
    return mix(dielectric, specular * mix(point.albedo, vec3(1.0), fresnel), point.metallic);
}

vec3 direct_light(Light light, Point point, bool glossy) {
    vec3 toward;
    float share = reach(light, point.position, toward);
    float cosine = max(dot(point.normal, toward), 0.0);
    vec3 reflected = point.albedo;
    if (PHYSICAL && point.is_physical) {
        reflected = physical_reflectance(point, toward, cosine);
    } else if (glossy) {
        vec3 halfway = toward + point.toward_eye;
        float alignment = dot(point.normal, halfway) * inversesqrt(max(dot(halfway, halfway), 1e-12));
        reflected += point.gloss * pow(max(alignment, 1e-4), 8.0 + 120.0 * point.gloss * point.gloss);
    }
    return light.color.rgb * reflected * (share * cosine * (point.is_smooth ? smoothstep(0.0, TERMINATOR, cosine) : 1.0));
}

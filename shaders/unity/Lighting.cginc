// The lighting models of surface shaders, and the structs that they share with custom ones.

#include "UnityCG.cginc"
#define LIGHTING_INCLUDED
#define UNITY_LIGHT_FUNCTION_APPLY_INDIRECT 1
#define UNITY_SHOULD_SAMPLE_SH 1

float4 _SpecColor;

struct SurfaceOutput { float3 Albedo, Normal, Emission; float Specular, Gloss, Alpha; };
struct SurfaceOutputStandard { float3 Albedo, Normal, Emission; float Metallic, Smoothness, Occlusion, Alpha; };
struct SurfaceOutputStandardSpecular { float3 Albedo, Specular, Normal, Emission; float Smoothness, Occlusion, Alpha; };

struct UnityLight { float3 color, dir; float ndotl; };
struct UnityIndirect { float3 diffuse, specular; };
struct UnityGI { UnityLight light; UnityIndirect indirect; };
struct UnityGIInput {
    UnityLight light;
    float3 worldPos, worldViewDir;
    float atten;
    float3 ambient;
    float4 lightmapUV, boxMin[2], boxMax[2], probePosition[2], probeHDR[2];
};
struct Unity_GlossyEnvironmentData { float roughness; float3 reflUVW; };

UnityGI lab_GI(UnityGIInput data) {
    UnityGI gi;
    gi.light = data.light;
    gi.light.color *= data.atten;
    gi.indirect.diffuse = data.ambient;
    gi.indirect.specular = data.ambient;
    return gi;
}

UnityGI UnityGI_Base(UnityGIInput data, float occlusion, float3 normal) {
    data.ambient *= occlusion;
    return lab_GI(data);
}
#define UnityGlobalIllumination(data, occlusion, ...) UnityGI_Base(data, occlusion, float3(0, 1, 0))
#define UnityGI_IndirectSpecular(data, occlusion, ...) (lab_Environment() * (occlusion))
#define Unity_GlossyEnvironment(...) lab_Environment()
#define BoxProjectedCubemapDirection(direction, ...) (direction)
#define ShadeSHPerVertex(normal, ambient) (ambient)
#define ShadeSHPerPixel(normal, ambient, position) ((ambient) + lab_Ambient)

Unity_GlossyEnvironmentData UnityGlossyEnvironmentSetup(float smoothness, float3 view, float3 normal, float3 specular) {
    Unity_GlossyEnvironmentData data = { 1 - smoothness, reflect(-view, normal) };
    return data;
}

// Small terms that custom models borrow.
float3 Unity_SafeNormalize(float3 direction) { return lab_Unit(direction); }
float DotClamped(float3 a, float3 b) { return saturate(dot(a, b)); }
float LambertTerm(float3 normal, float3 light) { return saturate(dot(normal, light)); }
float BlinnTerm(float3 normal, float3 halfway) { return saturate(dot(normal, halfway)); }
#define Pow4(x) ((x) * (x) * (x) * (x))
#define Pow5(x) (Pow4(x) * (x))
float3 FresnelTerm(float3 headOn, float cosine) { return lerp(headOn, 1, Pow5(1 - cosine)); }
float3 FresnelLerp(float3 headOn, float3 grazing, float cosine) { return lerp(headOn, grazing, Pow5(1 - cosine)); }
float GGXTerm(float normalDotHalf, float roughness) { return lab_Ggx(normalDotHalf, roughness); }
float SmithJointGGXVisibilityTerm(float lit, float seen, float roughness) {
    return 0.5 / (lerp(2 * lit * seen, lit + seen, roughness) + 1e-5);
}
float SmoothnessToPerceptualRoughness(float smoothness) { return 1 - smoothness; }
float PerceptualRoughnessToRoughness(float perceptual) { return perceptual * perceptual; }
float SmoothnessToRoughness(float smoothness) { return (1 - smoothness) * (1 - smoothness); }
float LerpOneTo(float value, float amount) { return lerp(1, value, amount); }
float3 LerpWhiteTo(float3 color, float amount) { return lerp(1, color, amount); }
float3 UnpackScaleNormal(float4 texel, float scale) { return lab_ScaledNormal(texel, scale); }
float3 BlendNormals(float3 a, float3 b) { return normalize(float3(a.xy + b.xy, a.z * b.z)); }
float SpecularStrength(float3 specular) { return max(specular.r, max(specular.g, specular.b)); }
float OneMinusReflectivityFromMetallic(float metallic) { return (1 - LAB_DIELECTRIC) * (1 - metallic); }

float3 DiffuseAndSpecularFromMetallic(float3 albedo, float metallic, out float3 specular, out float matte) {
    specular = lerp(LAB_DIELECTRIC, albedo, metallic);
    matte = OneMinusReflectivityFromMetallic(metallic);
    return albedo * matte;
}

float3 EnergyConservationBetweenDiffuseAndSpecular(float3 albedo, float3 specular, out float matte) {
    matte = 1 - SpecularStrength(specular);
    return albedo * matte;
}

float4 UNITY_BRDF_PBS(float3 diffuse, float3 specular, float matte, float smoothness, float3 normal,
                      float3 view, UnityLight light, UnityIndirect indirect) {
    return float4(lab_Physical(diffuse, specular, smoothness, normal, view, light.dir, light.color, indirect.diffuse), 1);
}
#define BRDF1_Unity_PBS UNITY_BRDF_PBS
#define BRDF2_Unity_PBS UNITY_BRDF_PBS
#define BRDF3_Unity_PBS UNITY_BRDF_PBS

// The four models.
float4 LightingLambert(SurfaceOutput surface, UnityGI gi) {
    float3 light = gi.light.color * LambertTerm(surface.Normal, gi.light.dir) + gi.indirect.diffuse;
    return float4(surface.Albedo * light, surface.Alpha);
}

float4 LightingBlinnPhong(SurfaceOutput surface, float3 view, UnityGI gi) {
    float facing = max(BlinnTerm(surface.Normal, lab_Unit(gi.light.dir + view)), 1e-6);
    float highlight = pow(facing, surface.Specular * 128) * surface.Gloss;
    return LightingLambert(surface, gi) + float4(gi.light.color * _SpecColor.rgb * highlight, 0);
}

// With `alpha:premul` a surface's diffuse light fades, and its reflections stay.
static bool lab_Premultiplies = false;

float4 lab_Standard(float3 diffuse, float3 specular, float matte, float smoothness, float alpha,
                    float3 normal, float3 view, UnityGI gi) {
    float4 color = UNITY_BRDF_PBS(diffuse * (lab_Premultiplies ? alpha : 1), specular, matte, smoothness,
                                  normalize(normal), view, gi.light, gi.indirect);
    return float4(color.rgb, lab_Premultiplies ? lerp(1, alpha, matte) : alpha);
}

float4 LightingStandard(SurfaceOutputStandard surface, float3 view, UnityGI gi) {
    float3 specular;
    float matte;
    float3 diffuse = DiffuseAndSpecularFromMetallic(surface.Albedo, surface.Metallic, specular, matte);
    return lab_Standard(diffuse, specular, matte, surface.Smoothness, surface.Alpha, surface.Normal, view, gi);
}

float4 LightingStandardSpecular(SurfaceOutputStandardSpecular surface, float3 view, UnityGI gi) {
    float matte;
    float3 diffuse = EnergyConservationBetweenDiffuseAndSpecular(surface.Albedo, surface.Specular, matte);
    return lab_Standard(diffuse, surface.Specular, matte, surface.Smoothness, surface.Alpha, surface.Normal, view, gi);
}

#define LAB_GI_FUNCTION(model, Surface, occlusion) \
    void Lighting##model##_GI(Surface surface, UnityGIInput data, inout UnityGI gi) { \
        gi = UnityGI_Base(data, occlusion, surface.Normal); \
    }
LAB_GI_FUNCTION(Lambert, SurfaceOutput, 1)
LAB_GI_FUNCTION(BlinnPhong, SurfaceOutput, 1)
LAB_GI_FUNCTION(Standard, SurfaceOutputStandard, surface.Occlusion)
LAB_GI_FUNCTION(StandardSpecular, SurfaceOutputStandardSpecular, surface.Occlusion)

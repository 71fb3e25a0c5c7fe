// The stages of the Universal Render Pipeline's Lit, Simple Lit and Unlit shaders.

#include "UniversalLighting.hlsl"

struct Attributes { float4 positionOS : POSITION, tangentOS : TANGENT; float3 normalOS : NORMAL; float2 texcoord : TEXCOORD0; };
struct Varyings {
    float4 positionCS : SV_POSITION, tangentWS : TEXCOORD3;
    float3 positionWS : TEXCOORD1, normalWS : TEXCOORD2;
    float2 uv : TEXCOORD0;
};

Varyings LitPassVertex(Attributes mesh) {
    Varyings result = {
        TransformObjectToHClip(mesh.positionOS.xyz),
        float4(TransformObjectToWorldDir(mesh.tangentOS.xyz), mesh.tangentOS.w),
        TransformObjectToWorld(mesh.positionOS.xyz),
        TransformObjectToWorldNormal(mesh.normalOS),
        TRANSFORM_TEX(mesh.texcoord, _BaseMap)
    };
    return result;
}
Varyings LitPassVertexSimple(Attributes mesh) { return LitPassVertex(mesh); }
Varyings UnlitPassVertex(Attributes mesh) { return LitPassVertex(mesh); }

void InitializeInputData(Varyings at, float3 tangentNormal, out InputData data) {
    data = (InputData)0;
#ifdef _NORMALMAP
    at.normalWS = mul(tangentNormal, CreateTangentToWorld(at.normalWS, at.tangentWS.xyz, at.tangentWS.w));
#endif
    data.positionWS = at.positionWS;
    data.normalWS = lab_Unit(at.normalWS);
    data.viewDirectionWS = GetWorldSpaceNormalizeViewDir(at.positionWS);
    data.bakedGI = lab_Ambient;
}

#define LAB_LIT_FRAGMENT(name, describe, light) \
    float4 name(Varyings at) : SV_Target { \
        SurfaceData surface; \
        InputData data; \
        describe(at.uv, surface); \
        InitializeInputData(at, surface.normalTS, data); \
        return light(data, surface); \
    }
LAB_LIT_FRAGMENT(LitPassFragment, InitializeStandardLitSurfaceData, UniversalFragmentPBR)
LAB_LIT_FRAGMENT(LitPassFragmentSimple, InitializeSimpleLitSurfaceData, UniversalFragmentBlinnPhong)

float4 UnlitPassFragment(Varyings at) : SV_Target {
    float4 color = tex2D(_BaseMap, at.uv) * _BaseColor;
    return float4(AlphaModulate(color.rgb, color.a), AlphaDiscard(color.a, _Cutoff, 0));
}

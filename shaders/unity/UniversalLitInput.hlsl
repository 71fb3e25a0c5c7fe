// The materials of the Universal Render Pipeline's own shaders, which authors copy to add a Stencil block.

#include "UniversalSurfaceInput.hlsl"

float4 _BaseMap_ST, _BaseColor, _SpecColor, _EmissionColor;
float _Cutoff, _Smoothness, _Metallic, _BumpScale, _OcclusionStrength, _Surface;
Texture2D _MetallicGlossMap, _SpecGlossMap, _OcclusionMap;
SamplerState sampler_MetallicGlossMap, sampler_SpecGlossMap, sampler_OcclusionMap;

void lab_SampleSurface(float2 uv, out SurfaceData surface) {
    float4 texel = tex2D(_BaseMap, uv);
    surface = (SurfaceData)0;
    surface.alpha = texel.a * _BaseColor.a;
    surface.albedo = AlphaModulate(texel.rgb * _BaseColor.rgb, surface.alpha);
    surface.specular = _SpecColor.rgb;
    surface.smoothness = _SpecColor.a;
    surface.normalTS = SampleNormal(uv, _BumpMap, lab_Sampler, _BumpScale);
    surface.emission = SampleEmission(uv, _EmissionColor.rgb, _EmissionMap, lab_Sampler);
    surface.occlusion = 1;
}

// Both discard after their last sample: a discarded pixel leaves its neighbours' derivatives undefined.
void InitializeSimpleLitSurfaceData(float2 uv, out SurfaceData surface) {
    lab_SampleSurface(uv, surface);
    AlphaDiscard(surface.alpha, _Cutoff, 0);
}

void InitializeStandardLitSurfaceData(float2 uv, out SurfaceData surface) {
    lab_SampleSurface(uv, surface);
    lab_PlainMaterial();
    surface.metallic = _Metallic;
    surface.smoothness = _Smoothness;
#if defined(_METALLICSPECGLOSSMAP) && defined(_SPECULAR_SETUP)
    surface.specular = tex2D(_SpecGlossMap, uv).rgb;
    surface.smoothness *= tex2D(_SpecGlossMap, uv).a;
#elif defined(_METALLICSPECGLOSSMAP)
    surface.metallic = tex2D(_MetallicGlossMap, uv).r;
    surface.smoothness *= tex2D(_MetallicGlossMap, uv).a;
#endif
#ifdef _OCCLUSIONMAP
    surface.occlusion = lerp(1, tex2D(_OcclusionMap, uv).g, _OcclusionStrength);
#endif
    AlphaDiscard(surface.alpha, _Cutoff, 0);
}

// Attenuation and shadows. A light's fall-off is already in _LightColor0, and nothing is shadowed.

#include "UnityCG.cginc"
#define AUTOLIGHT_INCLUDED

#define unityShadowCoord float
#define unityShadowCoord2 float2
#define unityShadowCoord3 float3
#define unityShadowCoord4 float4

#define SHADOW_COORDS(index)
#define UNITY_SHADOW_COORDS(index)
#define DECLARE_LIGHT_COORDS(index)
#define LIGHTING_COORDS(first, second)
#define UNITY_LIGHTING_COORDS(first, second)
#define TRANSFER_SHADOW(output)
#define TRANSFER_SHADOW_WPOS(output, position)
#define UNITY_TRANSFER_SHADOW(output, uv)
#define COMPUTE_LIGHT_COORDS(output)
#define TRANSFER_VERTEX_TO_FRAGMENT(output)
#define UNITY_TRANSFER_LIGHTING(output, uv)
#define SHADOW_ATTENUATION(input) lab_Shadow()
#define UNITY_SHADOW_ATTENUATION(input, position) lab_Shadow()
#define LIGHT_ATTENUATION(input) lab_Shadow()
#define UNITY_LIGHT_ATTENUATION(name, input, position) float name = lab_Shadow();

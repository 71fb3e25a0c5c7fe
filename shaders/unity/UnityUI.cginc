// For the shaders of Unity's user interface.

#include "Shared.hlsl"

// 1 inside the rectangle (left, bottom, right, top), and 0 outside.
float UnityGet2DClipping(float2 position, float4 rectangle) {
    return all(position >= rectangle.xy) && all(position <= rectangle.zw) ? 1 : 0;
}

float4 UnityGetUIDiffuseColor(float2 uv, sampler2D colors, sampler2D alphas, float4 added) {
    return float4(tex2D(colors, uv).rgb + added.rgb, tex2D(alphas, uv).r + added.a);
}

float3 UIGammaToLinear(float3 color) { return lab_ToLinear(color); }

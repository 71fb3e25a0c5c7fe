// What the stages generated for a surface shader are made of (src/shaderlab/hlsl/surface.rs).

#include "Base.hlsl"
#include "Lighting.cginc"
#include "AutoLight.cginc"

struct lab_Mesh {
    float4 vertex : POSITION, normal : NORMAL, tangent : TANGENT, texcoord : TEXCOORD0, color : COLOR;
};

// In world space.
struct lab_Geometry {
    float4 clipPosition : SV_POSITION, screen : LAB_SCREEN, tangent : LAB_TANGENT;
    float3 position : LAB_POSITION, normal : LAB_NORMAL;
};

lab_Geometry lab_PlaceVertex(float4 position, float4 normal, float4 tangent) {
    lab_Geometry geometry;
    geometry.clipPosition = UnityObjectToClipPos(position);
    geometry.screen = ComputeScreenPos(geometry.clipPosition);
    geometry.position = mul(lab_Model, float4(position.xyz, 1)).xyz;
    geometry.normal = UnityObjectToWorldNormal(normal.xyz);
    geometry.tangent = float4(lab_Unit(mul((float3x3)lab_Model, tangent.xyz)), tangent.w * unity_WorldTransformParams.w);
    return geometry;
}

static float3 lab_TowardCamera = 0;

struct lab_Frame { float3 position, normal, view; };

lab_Frame lab_FrameOf(lab_Geometry geometry) {
    lab_Frame frame = { geometry.position, lab_Unit(geometry.normal), lab_Unit(lab_Camera - geometry.position) };
    lab_TowardCamera = frame.view;
    return frame;
}

// The axes of the space that the surface function works in: the world's, unless it sets a normal.
static float3x3 lab_TangentSpace = float3x3(1, 0, 0, 0, 1, 0, 0, 0, 1);

void lab_EnterTangentSpace(lab_Geometry geometry) {
    float3 normal = lab_Unit(geometry.normal), tangent = lab_Unit(geometry.tangent.xyz);
    lab_TangentSpace = float3x3(tangent, cross(normal, tangent) * geometry.tangent.w, normal);
}

#define INTERNAL_DATA
#define WorldNormalVector(input, normal) mul(normal, lab_TangentSpace)
#define WorldReflectionVector(input, normal) reflect(-lab_TowardCamera, lab_Unit(mul(normal, lab_TangentSpace)))

UnityGIInput lab_GIInput(lab_Frame frame, float attenuation, float3 ambient) {
    UnityGIInput data = (UnityGIInput)0;
    data.light.color = _LightColor0.rgb;
    data.light.dir = _WorldSpaceLightPos0.xyz;
    data.worldPos = frame.position;
    data.worldViewDir = frame.view;
    data.atten = attenuation;
    data.ambient = ambient;
    return data;
}

// What the program written for a pass without one is made of (src/shaderlab/fixed_function.rs).

#pragma vertex lab_FixedVertex
#pragma fragment lab_FixedFragment
#include "UnityCG.cginc"

struct lab_Fixed { float4 position : SV_POSITION, color : COLOR; float2 uv : TEXCOORD0; };

lab_Fixed lab_PlaceFixed(appdata_full mesh, float4 color) {
    lab_Fixed result = { UnityObjectToClipPos(mesh.vertex), saturate(color), mesh.texcoord.xy };
    return result;
}

float4 lab_FixedLighting(appdata_full mesh, float4 diffuse, float4 ambient, float4 emission,
                         float4 specular, float4 shininess) {
    float3 position = mul(lab_Model, mesh.vertex).xyz, normal = UnityObjectToWorldNormal(mesh.normal);
    float3 view = lab_Unit(lab_Camera - position);
    float3 sum = emission.rgb + ambient.rgb * lab_Ambient;
    for (int index = 0; index < lab_LightCount; index++) {
        lab_Light light = lab_LightAt(index, position);
        float lit = saturate(dot(normal, light.direction));
        float highlight = pow(max(dot(normal, lab_Unit(view + light.direction)), 1e-6), shininess.x * 128);
        sum += light.color * light.attenuation * (diffuse.rgb * lit + specular.rgb * highlight * sign(lit));
    }
    return float4(sum, diffuse.a);
}

// A shader for the Universal Render Pipeline, seen only through the window with its number.
// The first pass finds the nearest surface, so that the second adds its light to a pixel just once.
Shader "Stencil Lab/Hologram" {
    Properties {
        [IntRange] _Window ("Window number", Range(1, 7)) = 2
        [HDR] _Glow ("Glow", Color) = (0.25, 0.85, 1, 1)
        _Lines ("Scan lines in a unit of height", Float) = 28
    }
    SubShader {
        Tags { "Queue" = "Geometry+20" "RenderPipeline" = "UniversalPipeline" }
        Stencil { Ref [_Window] ReadMask 7 Comp Equal }

        HLSLINCLUDE
        #include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Lighting.hlsl"

        CBUFFER_START(UnityPerMaterial)
            half4 _Glow;
            float _Lines;
        CBUFFER_END

        struct Varyings {
            float4 positionCS : SV_POSITION;
            float3 positionWS : TEXCOORD0;
            float3 normalWS : TEXCOORD1;
        };

        Varyings Vertex(float4 positionOS : POSITION, float3 normalOS : NORMAL) {
            VertexPositionInputs position = GetVertexPositionInputs(positionOS.xyz);
            Varyings output = { position.positionCS, position.positionWS, TransformObjectToWorldNormal(normalOS) };
            return output;
        }
        ENDHLSL

        Pass {
            Name "depth"
            ColorMask 0
            HLSLPROGRAM
            #pragma vertex Vertex
            #pragma fragment Nothing
            half4 Nothing() : SV_Target { return 0; }
            ENDHLSL
        }

        Pass {
            Name "glow"
            Tags { "LightMode" = "UniversalForward" }
            ZTest Equal
            Blend One One
            HLSLPROGRAM
            #pragma vertex Vertex
            #pragma fragment Glow
            half4 Glow(Varyings input) : SV_Target {
                float3 normal = normalize(input.normalWS);
                half rim = pow(1 - saturate(dot(normal, GetWorldSpaceNormalizeViewDir(input.positionWS))), 2);
                half lit = saturate(dot(normal, GetMainLight().direction));
                half scan = 0.75 + 0.25 * sin(TWO_PI * (input.positionWS.y * _Lines - _Time.y));
                return _Glow * scan * (0.12 + 0.5 * lit + 1.3 * rim);
            }
            ENDHLSL
        }
    }
}

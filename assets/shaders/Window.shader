// Writes its number into the stencil buffer, and paints a sky for the things that only it shows.
// It writes no depth, so those things can stand behind it.
Shader "Stencil Lab/Window" {
    Properties {
        [IntRange] _Window ("Window number", Range(1, 7)) = 1
        _Low ("Sky at the bottom", Color) = (1, 0.6, 0.35, 1)
        _High ("Sky at the top", Color) = (0.35, 0.15, 0.45, 1)
        [Toggle] _Stars ("Stars", Float) = 0
    }
    SubShader {
        Tags { "Queue" = "Geometry+10" }
        Pass {
            Name "mark and sky"
            ZWrite Off
            Stencil { Ref [_Window] WriteMask 7 Pass Replace }

            CGPROGRAM
            #pragma vertex vert
            #pragma fragment frag
            #pragma shader_feature _STARS_ON
            #include "UnityCG.cginc"

            fixed4 _Low, _High;

            struct v2f {
                float4 position : SV_POSITION;
                float3 ray : TEXCOORD0;
                float2 uv : TEXCOORD1;
            };

            v2f vert(appdata_base v) {
                v2f o;
                o.position = UnityObjectToClipPos(v.vertex);
                o.ray = -ObjSpaceViewDir(v.vertex);
                o.uv = v.texcoord;
                return o;
            }

            fixed4 frag(v2f i) : SV_Target {
                fixed4 sky = lerp(_Low, _High, smoothstep(0, 1, i.uv.y));
            #ifdef _STARS_ON
                // Placed by the direction of the ray, so that they seem far away.
                float2 grid = i.ray.xy / i.ray.z * 60;
                float2 chance = frac(sin(mul(float2x2(12.9, 78.2, 39.3, 11.1), floor(grid))) * 437.5);
                float star = smoothstep(0.09, 0.02, distance(frac(grid), 0.15 + 0.7 * chance));
                sky += star * (0.6 + 0.4 * sin(_Time.z + 40 * chance.x)) * i.uv.y;
            #endif
                return sky;
            }
            ENDCG
        }
    }
}

// Green where every claim holds. Otherwise red is the number of the last claim that does not.
Shader "Tests/Language" {
    Properties {
        _Number ("Number", Range(-4, 4)) = -2.5
        _Whole ("Whole", Int) = 3
        _Truth ("Truth", Float) = 1
        _Triple ("Triple", Vector) = (1, 2, 3)
        _Written ("Written", Float) = 5
        _Bump ("Bump", 2D) = "bump" {}
        _Sky ("Sky", Cube) = "white" {}
        _Fog ("Fog", 3D) = "black" {}
        _Layers ("Layers", 2DArray) = "red" {}
        [Toggle] _Fancy ("Fancy", Float) = 1
        [Toggle(NAMED)] _Named ("Named", Float) = 0
        [ToggleOff] _Shine ("Shine", Float) = 0
        [KeywordEnum(None, Soft Light, Hard)] _Mode ("Mode", Float) = 1
    }
    CGINCLUDE
    #if defined(_FANCY_ON) && !NAMED && _SHINE_OFF && _MODE_SOFT_LIGHT && !_MODE_NONE && FIRST && !SECOND && !LONE
        #define KEYWORDS true
    #else
        #define KEYWORDS false
    #endif
    ENDCG
    SubShader {
        Pass {
            CGPROGRAM
            #pragma vertex vert
            #pragma fragment main
            #pragma shader_feature _FANCY_ON
            #pragma multi_compile_local __ NAMED
            #pragma shader_feature_local_fragment _SHINE_OFF
            #pragma multi_compile _MODE_NONE _MODE_SOFT_LIGHT _MODE_HARD
            #pragma multi_compile FIRST SECOND
            #pragma shader_feature LONE
            #include "UnityCG.cginc"

            #define CLAIM(number, truth) if (!all(truth)) failed = number;
            #define NEAR(a, b) (abs((a) - (b)) < 0.01)
            #define FIELD(of, name) of.##name

            CBUFFER_START(Material)
                fixed _Number;
                int _Whole;
                half3 _Triple;
                bool _Truth;
            CBUFFER_END
            float _Written = 1, _Unset = 7;
            sampler2D _Bump;
            float4 _Bump_ST, _Bump_TexelSize;
            samplerCUBE _Sky;
            sampler3D _Fog;
            UNITY_DECLARE_TEX2DARRAY(_Layers);

            float Luminance(float3 color) { return 9; }
            half Twice(half x) { return 2 * x; }
            float Twice(float x) { return 2 * x; }
            static const float Doubled = Twice(_Whole);
            static float Tripled = Doubled * 1.5;
            float4 Look(sampler2D image) { return tex2D(image, 0.5); }

            struct Inner { float2 pair[2] : TEXCOORD4; };
            struct Sent { float3x3 rows : TEXCOORD0; Inner inner; int count : COUNT; float4 wide : COLOR; };
            struct Taken { float2 narrow : COLOR0; float3 second : TEXCOORD1; float2 last : TEXCOORD5; int count : COUNT; };

            float4 vert(float4 position : POSITION, float4 uv : TEXCOORD3, out Sent sent) : POSITION {
                sent.rows = float3x3(1, 2, 3, 4, 5, 6, 7, 8, 9);
                sent.inner.pair[0] = 0;
                sent.inner.pair[1] = uv.zw;
                sent.count = _Whole;
                sent.wide = float4(position.w, 2, 3, 4);
                return UnityObjectToClipPos(position);
            }

            fixed4 main(Taken taken, fixed facing : VFACE) : COLOR {
                int failed = 0;
                float4x4 m = float4x4(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16) * _Truth;
                CLAIM(1, KEYWORDS && !NAMED)
                CLAIM(2, _Number == -2.5 && _Whole == 3 && _Truth && _Triple == float3(1, 2, 3))
                CLAIM(3, _Written == 5 && _Unset == 7)
                _Written += 1f;
                CLAIM(4, _Written == 6)
                CLAIM(5, NEAR(fmod(_Number, 2), -0.5) && NEAR(_Number % 2, -0.5))
                CLAIM(6, NEAR(pow(_Number, 2), 6.25))
                CLAIM(7, Luminance(0.5.xxx) == 9 && Doubled == 6 && Tripled == 9)
                CLAIM(8, NEAR(LinearEyeDepth(float4(0, 1, 1, 1)), _ProjectionParams.y))
                CLAIM(9, m._m03_m13_m23 == float3(4, 8, 12) && m._21 == 5)
                CLAIM(10, mul(m, _Triple).xyz == float3(14, 38, 62) && mul(_Triple, m).xyz == float3(38, 44, 50))
                m._m00_m11 = _Triple.zy;
                CLAIM(11, m[0][0] == 3 && m[1][1] == 2)
                CLAIM(12, NEAR(UnpackNormal(Look(_Bump)), float3(0, 0, 1)))
                CLAIM(13, _Bump_ST == float4(1, 1, 0, 0) && _Bump_TexelSize == 1)
                CLAIM(14, NEAR(texCUBE(_Sky, _Triple), 1) && NEAR(tex3D(_Fog, _Triple), 0))
                CLAIM(15, NEAR(UNITY_SAMPLE_TEX2DARRAY(_Layers, float3(0, 0, 0)).rg, float2(1, 0)))
                CLAIM(16, NEAR(taken.narrow, float2(1, 2)) && NEAR(taken.last, float2(0, 1)))
                CLAIM(17, NEAR(FIELD(taken, second), float3(4, 5, 6)) && taken.count == 3 && facing == 1)
                CLAIM(18, NEAR(DecodeFloatRGBA(EncodeFloatRGBA(0.3)), 0.3))
                CLAIM(19, NEAR(DecodeViewNormalStereo(EncodeViewNormalStereo(float3(0.6, 0, 0.8)).xyxy), float3(0.6, 0, 0.8)))
                CLAIM(20, NEAR(LinearToGammaSpace(GammaToLinearSpace(0.5)), 0.5) && NEAR(GammaToLinearSpace(0.5), 0.214))
                CLAIM(21, NEAR(ldexp(_Number, 2), -10) && NEAR(unity_CameraWorldClipPlanes[0], float4(1, 0, 0, 2)))
                return failed == 0 ? fixed4(0, 1, 0, 1) : fixed4(failed / 255.0, 0, 0, 1);
            }
            ENDCG
        }
    }
}

// Drawn where UsePass or Fallback names one of Unity's own lit shaders.
Shader "Lit" {
    Properties {
        _Color ("Colour", Color) = (1, 1, 1, 1)
        _BaseColor ("Colour in URP", Color) = (1, 1, 1, 1)
        _MainTex ("Texture", 2D) = "white" {}
        _BaseMap ("Texture in URP", 2D) = "white" {}
    }
    SubShader {
        CGPROGRAM
        #pragma surface surf Lambert
        float4 _Color, _BaseColor;
        sampler2D _MainTex, _BaseMap;
        struct Input { float2 uv_MainTex, uv_BaseMap; };
        void surf(Input at, inout SurfaceOutput surface) {
            surface.Albedo = _Color * _BaseColor * tex2D(_MainTex, at.uv_MainTex) * tex2D(_BaseMap, at.uv_BaseMap);
        }
        ENDCG
    }
}

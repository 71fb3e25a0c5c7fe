// A closed mesh with its front cut away and the cut filled in, seen only through the window with
// its number. Where an odd number of surfaces lies behind the cut, the cut is inside the solid.
Shader "Stencil Lab/Cutaway" {
    Properties {
        [IntRange] _Window ("Window number", Range(1, 7)) = 3
        _Color ("Colour", Color) = (0.95, 0.95, 0.9, 1)
        _SpecColor ("Highlight", Color) = (0.3, 0.3, 0.3, 1)
        _Fill ("Colour of the cut", Color) = (0.9, 0.25, 0.2, 1)
        _Plane ("The plane of the cut, in the world: normal and distance", Vector) = (0, 0, 1, 0)
    }
    CGINCLUDE
    #include "UnityCG.cginc"

    float4 _Plane;
    float Outside(float3 position) { return dot(position, _Plane.xyz) - _Plane.w; }

    struct v2f {
        float4 position : SV_POSITION;
        float3 world : TEXCOORD0;
    };

    v2f vert(appdata_base v) {
        v2f o = { UnityObjectToClipPos(v.vertex), mul(unity_ObjectToWorld, v.vertex).xyz };
        return o;
    }
    ENDCG
    SubShader {
        Tags { "Queue" = "Geometry+20" }

        Stencil { Ref [_Window] ReadMask 7 Comp Equal }
        CGPROGRAM
        #pragma surface surf BlinnPhong noshadow noforwardadd
        fixed4 _Color;
        struct Input { float3 worldPos; };
        void surf(Input IN, inout SurfaceOutput o) {
            clip(-Outside(IN.worldPos));
            o.Albedo = _Color.rgb * 0.7;
            o.Emission = _Color.rgb * 0.2;
            o.Specular = 0.4;
            o.Gloss = 1;
        }
        ENDCG

        Pass {
            Name "count"
            Cull Off ZTest Always ZWrite Off ColorMask 0
            Stencil { Ref [_Window] ReadMask 7 Comp Equal WriteMask 8 Pass Invert }
            CGPROGRAM
            #pragma vertex vert
            #pragma fragment frag
            void frag(v2f i) { clip(-Outside(i.world)); }
            ENDCG
        }

        Pass {
            Name "fill"
            Cull Front ZTest Always ZWrite Off
            Stencil { Ref 8 ReadMask 8 Comp Equal WriteMask 8 Pass Zero }
            CGPROGRAM
            #pragma vertex vert
            #pragma fragment frag
            fixed4 _Fill;
            fixed4 frag(v2f i) : SV_Target {
                float3 ray = i.world - _WorldSpaceCameraPos;
                float3 onPlane = i.world - ray * Outside(i.world) / dot(ray, _Plane.xyz);
                return _Fill * (0.85 + 0.15 * smoothstep(-0.4, 0.4, sin(130 * (onPlane.x + onPlane.y))));
            }
            ENDCG
        }
    }
}

// Drawn where UsePass or Fallback names one of Unity's own unlit shaders.
Shader "Unlit" {
    Properties {
        _Color ("Colour", Color) = (1, 1, 1, 1)
        _BaseColor ("Colour in URP", Color) = (1, 1, 1, 1)
        _MainTex ("Texture", 2D) = "white" {}
        _BaseMap ("Texture in URP", 2D) = "white" {}
    }
    SubShader {
        Pass {
            Color [_Color]
            SetTexture [_MainTex] { Combine texture * primary }
            SetTexture [_BaseMap] { ConstantColor [_BaseColor] Combine texture * previous * constant }
        }
    }
}

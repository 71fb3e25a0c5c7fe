// The stages of a sprite, which a shader may use as they are or call from its own.

#include "UnityCG.cginc"

sampler2D _MainTex, _AlphaTex;
float4 _Color, _RendererColor;
float2 _Flip;
float _EnableExternalAlpha;

struct appdata_t { float4 vertex : POSITION, color : COLOR; float2 texcoord : TEXCOORD0; };
struct v2f { float4 vertex : SV_POSITION, color : COLOR; float2 texcoord : TEXCOORD0; };

float4 UnityFlipSprite(float3 position, float2 flip) { return float4(position * float3(flip, 1), 1); }

v2f SpriteVert(appdata_t sprite) {
    v2f result = {
        UnityObjectToClipPos(UnityFlipSprite(sprite.vertex.xyz, _Flip)),
        sprite.color * _Color * _RendererColor,
        sprite.texcoord
    };
#ifdef PIXELSNAP_ON
    result.vertex = UnityPixelSnap(result.vertex);
#endif
    return result;
}

float4 SampleSpriteTexture(float2 uv) {
    float4 texel = tex2D(_MainTex, uv);
#ifdef ETC1_EXTERNAL_ALPHA
    texel.a = lerp(texel.a, tex2D(_AlphaTex, uv).r, _EnableExternalAlpha);
#endif
    return texel;
}

// The colour is multiplied by its alpha.
float4 SpriteFrag(v2f sprite) : SV_Target {
    float4 color = sprite.color * SampleSpriteTexture(sprite.texcoord);
    return float4(color.rgb * color.a, color.a);
}

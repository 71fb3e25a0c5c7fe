//! ShaderLab programs, rendered and compared with what their text says.

use glam::{Vec2, Vec3, vec2, vec3};

use crate::shaderlab_stage::*;

/// The normal of [`BALL`], away from its rim.
fn ball_normal(point: Vec2) -> Option<Vec3> {
    (point.length() < 1.8)
        .then(|| (point / 2.0).extend((1.0 - point.length_squared() / 4.0).sqrt()))
}

const SUN: Vec3 = vec3(0.6, 0.0, 0.8);

fn sunlit() -> Stage {
    Stage::new().light("direction = [-0.6, 0, -0.8]; color = [0.5, 0.5, 0.5]")
}

fn two_lights() -> Stage {
    sunlit().light("position = [-2, 2, 4]; color = [0, 0.5, 1]; range = 6")
}

/// What each of [`two_lights`] gives to a white, matt [`BALL`].
fn diffuse(normal: Vec3) -> [Vec3; 2] {
    let toward = vec3(-2.0, 2.0, 4.0) - 2.0 * normal;
    let fade = (1.0 - toward.length_squared() / 36.0).max(0.0).powi(2);
    let lamp = vec3(0.0, 0.5, 1.0) * fade * normal.dot(toward.normalize()).max(0.0);
    [Vec3::splat(0.5 * normal.dot(SUN).max(0.0)), lamp]
}

#[test]
fn the_language_means_what_it_does_in_unity() {
    let stage = Stage::new().object(include_str!("shaderlab/Language.shader"), "", WALL);
    stage.assert_shows("language", |_| Some((Vec3::Y, 0)));
}

#[test]
fn a_mask_with_no_program_shows_what_has_its_number() {
    let mask = shader("Tags { \"Queue\" = \"Geometry-1\" } ColorMask 0 ZWrite Off Pass { }");
    Stage::new()
        .object(
            &unlit("", "return _Color;"),
            "_Ref = 5, _Comp = 'Equal', _Op = 'Invert'",
            WALL,
        )
        .object(
            &mask,
            "_Ref = 5, _Op = 2",
            "mesh = 'quad'; position = [-1, 1, 1]",
        )
        .object(
            &mask,
            "_Ref = 6, _Op = 2",
            "mesh = 'quad'; position = [1, 1, 1]",
        )
        .assert_shows("mask", |point| {
            match [-1.0, 1.0].map(|x| within(point, vec2(x, 1.0), Vec2::ONE)) {
                [true, _] => Some((COLOR, !5)),
                [_, true] => Some((BACKGROUND, 6)),
                _ => Some((BACKGROUND, 0)),
            }
        });
}

#[test]
fn the_screen_the_camera_and_the_time_are_unitys() {
    let check = |name, body: &str, expected: &dyn Fn(Vec2) -> Vec3| {
        let stage =
            Stage::new().object(&unlit("", &format!("return float4({body}, 1);")), "", WALL);
        stage.assert_shows(name, |point| Some((expected(point / 4.0 + 0.5), 0)));
    };
    check("screen", "i.screen.xy / i.screen.w, _Time.y", &|uv| {
        uv.extend(TIME)
    });
    check("pixel", "i.pixel.xy / _ScreenParams.xy, i.pixel.z", &|uv| {
        vec3(uv.x, 1.0 - uv.y, 0.09)
    });
    check(
        "camera",
        "_WorldSpaceCameraPos.z / 20, _ProjectionParams.z / 404, unity_OrthoParams.y / 2",
        &|_| vec3(0.5, 0.25, 1.0),
    );
    check(
        "view",
        "i.uv, -UnityWorldToViewPos(i.world).z / 20",
        &|uv| uv.extend(0.5),
    );
}

#[test]
fn a_texture_stands_upright_and_takes_its_tiling() {
    let stage = Stage::new();
    let quarters =
        image::RgbImage::from_fn(2, 2, |x, y| image::Rgb([255 * x as u8, 255 * y as u8, 0]));
    quarters
        .save(stage.folder.path().join("quarters.png"))
        .unwrap();
    let header =
        format!("{URP}/ShaderLibrary/Core.hlsl\"\nTEXTURE2D(_MainTex); float4 _MainTex_ST;");
    let body =
        "return SAMPLE_TEXTURE2D(_MainTex, sampler_PointRepeat, TRANSFORM_TEX(i.uv, _MainTex));";
    stage
        .object(
            &shader(&pass("", &header, body)),
            "_MainTex = 'quarters.png', _MainTex_ST = [2, 1, 0, 0]",
            WALL,
        )
        .assert_shows("texture", |point| {
            Some((
                vec3(
                    f32::from(point.x.rem_euclid(2.0) > 1.0),
                    f32::from(point.y < 0.0),
                    0.0,
                ),
                0,
            ))
        });
}

#[test]
fn a_keyword_follows_its_property_or_its_own_name() {
    let body = "\n#if _GREEN_ON\nreturn float4(0, 1, 0, 1);\n#endif\nreturn float4(BLUE ? 0 : 1, 0, BLUE, 1);";
    let header = "#include \"UnityCG.cginc\"\n#pragma shader_feature _GREEN_ON\n#pragma multi_compile _ BLUE";
    let text =
        shader(&pass("", header, body)).replace("_Op (", "[Toggle] _Green (\"\", Float) = 0 _Op (");
    for (properties, color) in [
        ("", Vec3::X),
        ("_Green = true", Vec3::Y),
        ("BLUE = 'On'", Vec3::Z),
    ] {
        Stage::new()
            .object(&text, properties, WALL)
            .assert_shows("keyword", |_| Some((color, 0)));
    }
}

#[test]
fn every_way_to_ask_for_diffuse_light_gives_lamberts_law() {
    let lambert = "_Color * float4(_LightColor0.rgb * saturate(dot(normalize(i.normal), _WorldSpaceLightPos0.xyz))";
    let forward = [
        ("ForwardBase", "", "+ ShadeSH9(float4(i.normal, 1))"),
        ("ForwardAdd", "Blend One One", ""),
    ];
    let forward = forward.map(|(mode, blend, ambient)| {
        let state = format!("Tags {{ \"LightMode\" = \"{mode}\" }} {blend}");
        pass(
            &state,
            "#include \"Lighting.cginc\"",
            &format!("return {lambert} {ambient}, 1);"),
        )
    });
    let universal = "float3 n = normalize(i.normal); Light main = GetMainLight();
        float3 sum = SampleSH(n) + LightingLambert(main.color, main.direction, n);
        for (int k = 0; k < GetAdditionalLightsCount(); k++) {
            Light light = GetAdditionalLight(k, i.world);
            sum += LightingLambert(light.color * light.distanceAttenuation, light.direction, n);
        }
        return _Color * float4(sum, 1);";
    let own = "half4 LightingOwn(SurfaceOutput s, half3 l, half atten) {
        return half4(s.Albedo * _LightColor0.rgb * atten * max(0, dot(s.Normal, l)), 1); }";
    let own_gi = "half4 LightingOwn(SurfaceOutput s, half3 view, UnityGI gi) { return LightingLambert(s, gi); }
        void LightingOwn_GI(SurfaceOutput s, UnityGIInput d, inout UnityGI gi) { gi = UnityGlobalIllumination(d, 1, s.Normal); }";
    for (name, text) in [
        ("surface", surface("Lambert", "", "")),
        (
            "flat normal map",
            surface("Lambert", "", "o.Normal = float3(0, 0, 1);"),
        ),
        ("own model", surface("Own", own, "")),
        ("own model with GI", surface("Own", own_gi, "")),
        ("forward", shader(&forward.concat())),
        (
            "universal",
            shader(&pass(
                "",
                &format!("{URP}/ShaderLibrary/Lighting.hlsl\""),
                universal,
            )),
        ),
        (
            "fixed function",
            shader("Pass { Lighting On Material { Diffuse [_Color] Ambient [_Color] } }"),
        ),
        (
            "fallback",
            format!("Shader \"Test\" {{ Properties {{ {PROPERTIES} }} Fallback \"Diffuse\" }}"),
        ),
    ] {
        two_lights()
            .object(&text, "", BALL)
            .assert_shows(name, |point| {
                let [sun, lamp] = diffuse(ball_normal(point)?);
                Some((COLOR * (sun + lamp + AMBIENT), 0))
            });
    }
}

#[test]
fn a_vertex_lit_pass_finds_the_lights_in_unitys_arrays() {
    let body = "return float4(unity_LightColor[1].g, unity_LightPosition[0].x, unity_LightAtten[1].w / 72, 1);";
    let stage = two_lights().object(
        &unlit("Tags { \"LightMode\" = \"Vertex\" }", body),
        "",
        WALL,
    );
    stage.assert_shows("vertex lights", |_| Some((vec3(0.5, SUN.x, 0.5), 0)));
}

#[test]
fn a_program_may_write_its_own_depth() {
    // The first wall is at a depth of 0.09, and the second is behind it until it says otherwise.
    let text = unlit("", "depth = i.world.x < 0 ? 0.05 : 0.1; return _Color;")
        .replace("frag(v2f i)", "frag(v2f i, out float depth : SV_Depth)");
    Stage::new()
        .object(&unlit("", "return 1;"), "", WALL)
        .object(
            &text,
            "_Op = 'IncrSat'",
            &format!("{WALL}; position = [0, 0, -5]"),
        )
        .assert_shows("depth", |point| {
            Some(if point.x < 0.0 {
                (COLOR, 1)
            } else {
                (Vec3::ONE, 0)
            })
        });
}

#[test]
fn a_forward_add_pass_draws_nothing_without_a_second_light() {
    let add = "Pass { Tags { \"LightMode\" = \"ForwardAdd\" } Stencil { Pass IncrSat } }";
    let text = shader(&format!("Color [_Color] Pass {{ }} {add}"));
    sunlit()
        .object(&text, "", WALL)
        .assert_shows("one light", |_| Some((COLOR, 0)));
    two_lights()
        .object(&text, "", WALL)
        .assert_shows("two lights", |_| Some((COLOR, 1)));
}

#[test]
fn blinn_phong_adds_its_highlight() {
    let text = surface("BlinnPhong", "", "o.Specular = 0.125; o.Gloss = 0.8;");
    sunlit()
        .object(&text, "", BALL)
        .assert_shows("blinn-phong", |point| {
            let normal = ball_normal(point)?;
            let halfway = (SUN + (CAMERA - 2.0 * normal).normalize()).normalize();
            let highlight = 0.5 * 0.8 * normal.dot(halfway).max(0.0).powi(16);
            Some((
                COLOR * (diffuse(normal)[0] + AMBIENT) + Vec3::Y * highlight,
                0,
            ))
        });
}

#[test]
fn the_physically_based_shaders_agree_on_a_rough_metal() {
    let stock = |includes: String, vertex: &str, fragment: &str| {
        shader(&format!(
            "Pass {{ HLSLPROGRAM\n#pragma vertex {vertex}\n#pragma fragment {fragment}\n{includes}\nENDHLSL }}"
        ))
    };
    let universal = format!("{URP}/Shaders/LitInput.hlsl\"\n{URP}/Shaders/LitForwardPass.hlsl\"");
    for (text, properties) in [
        (surface("Standard", "", "o.Metallic = 1;"), ""),
        (
            stock(
                "#include \"UnityStandardCoreForward.cginc\"".into(),
                "vertBase",
                "fragBase",
            ),
            "_Metallic = 1",
        ),
        (
            stock(universal, "LitPassVertex", "LitPassFragment"),
            "_Metallic = 1, _BaseMap = 'white', _BaseColor = [1, 0.5, 0.25]",
        ),
    ] {
        sunlit()
            .object(&text, properties, WALL)
            .assert_shows("metal", |point| {
                // At roughness 1, GGX is 1 / pi, and Smith's term 1 / (2 (N.L + N.V)). The root is gamma.
                let seen = (CAMERA - point.extend(0.0)).normalize().z;
                Some((
                    COLOR * (0.5 * SUN.z * (0.5 / (SUN.z + seen)).sqrt() + AMBIENT),
                    0,
                ))
            });
    }
}

#[test]
fn a_surface_shaders_normal_is_in_tangent_space() {
    let body = "o.Normal = float3(0.8, 0.36, 0.48); o.Emission = 0.25 * WorldNormalVector(IN, o.Normal).y;";
    let stage = sunlit().object(
        &surface("Lambert", "", body),
        "",
        &format!("{WALL}; rotation = [0, 0, 90]"),
    );
    let normal = vec3(-0.36, 0.8, 0.48);
    stage.assert_shows("tangent space", |_| {
        Some((
            COLOR * (0.5 * normal.dot(SUN) + AMBIENT) + 0.25 * normal.y,
            0,
        ))
    });
}

#[test]
fn a_surface_shaders_options_are_obeyed() {
    let globals = "void shrink(inout appdata_full v, out Input o) { o = (Input)0; o.extra = 0.5; v.vertex.x /= 2; }
        void tint(Input IN, SurfaceOutput o, inout fixed4 color) { color.rgb = float3(IN.uv_MainTex, IN.extra); }";
    let stage = |options: &str, body| {
        let options = format!("Lambert vertex:shrink finalcolor:tint {options}");
        sunlit().object(&surface(&options, globals, body), "", WALL)
    };
    let tinted =
        |point: Vec2| (point.x.abs() < 1.0).then(|| (point / vec2(2.0, 4.0) + 0.5).extend(0.5));
    stage("alpha:fade", "").assert_shows("fade", |point| {
        Some((
            tinted(point).map_or(BACKGROUND, |color| color.midpoint(BACKGROUND)),
            0,
        ))
    });
    stage("alphatest:_Ref", "o.Alpha = IN.worldPos.y;").assert_shows("alpha test", |point| {
        Some((
            tinted(point)
                .filter(|_| point.y > 0.0)
                .unwrap_or(BACKGROUND),
            0,
        ))
    });
}

#[test]
fn sprites_interface_shaders_and_combiners_give_their_colours() {
    let sprite = "Blend One OneMinusSrcAlpha Pass { CGPROGRAM\n#pragma vertex SpriteVert
        #pragma fragment SpriteFrag\n#include \"UnitySprites.cginc\"\nENDCG }";
    let interface = pass(
        "",
        "#include \"UnityUI.cginc\"\nfloat4 _ClipRect;",
        "return UnityGet2DClipping(i.world, _ClipRect) * _Color;",
    );
    let combiner = "Pass { Color [_Color] SetTexture [_MainTex] { Combine one - primary * texture }
        SetTexture [_MainTex] { ConstantColor (0.5, 0, 0, 0.5) Combine previous lerp (constant) constant DOUBLE } }";
    for (name, body, color) in [
        ("sprite", sprite, COLOR.midpoint(BACKGROUND)),
        ("interface", &interface, COLOR),
        ("combiner", combiner, vec3(0.5, 0.5, 0.75)),
        (
            "alpha test",
            "Pass { Color [_Color] AlphaTest Greater 0.75 }",
            BACKGROUND,
        ),
        (
            "use pass",
            "Pass { Name \"Half\" Blend SrcAlpha One Color (0.5, 0, 0, 0.5) } UsePass \"Test/HALF\"",
            vec3(0.5, 0.0, 0.2),
        ),
    ] {
        Stage::new()
            .object(&shader(body), "", WALL)
            .assert_shows(name, |_| Some((color, 0)));
    }
}

#[test]
fn passes_with_different_programs_give_equal_depths() {
    let text = surface("Lambert", "", "")
        .replace("ENDCG", "ENDCG Pass { ZTest Equal Color (0, 1, 0, 1) }");
    let stage = Stage::new().object(
        &text,
        "",
        "mesh = 'sphere'; scale = 4; rotation = [11, 23, 37]",
    );
    stage.assert_shows("equal depths", |point| {
        ball_normal(point).map(|_| (Vec3::Y, 0))
    });
}

/// It turns the view toward +X, and shows a point at (x, y, z) where a wall has (-z, y).
const MIRROR: &str =
    "mesh = 'quad'; scale = [2.828427, 2, 1]; rotation = [0, 45, 0]; mirror = true";

#[test]
fn a_mirror_cuts_away_what_a_program_draws_behind_it() {
    // The camera is inside this box. Its +X wall is in front of the mirror, and its -X wall behind.
    let room = unlit(
        "Cull Front",
        "return float4(i.normal.x < -0.5, i.normal.x > 0.5, i.normal.z < -0.5, 1);",
    );
    Stage::new()
        .object(&room, "", "mesh = 'cube'; scale = [10, 10, 30]")
        .add("object", MIRROR)
        .object(
            &room.replace("Cull Front", "Cull Back"),
            "",
            "mesh = 'cube'; scale = [9, 9, 29]",
        )
        .assert_shows("mirror", |point| {
            Some((
                if within(point, Vec2::ZERO, Vec2::splat(2.0)) {
                    Vec3::Y
                } else {
                    Vec3::Z
                },
                0,
            ))
        });
}

#[test]
fn a_stencil_mask_works_inside_a_mirror() {
    let mask = shader("Tags { \"Queue\" = \"Geometry-1\" } ColorMask 0 ZWrite Off Pass { }");
    let facing_it = "mesh = 'quad'; rotation = [0, -90, 0]";
    Stage::new()
        .add("object", MIRROR)
        .object(
            &mask,
            "_Ref = 1, _Op = 'Replace'",
            &format!("{facing_it}; position = [4, 0.5, -1]"),
        )
        .object(
            &unlit("", "return _Color;"),
            "_Ref = 1, _Comp = 'Equal'",
            &format!("{facing_it}; position = [5, 0, 0]; scale = 8"),
        )
        .assert_shows("mask in a mirror", |point| {
            let shown = within(point, vec2(0.75, 0.5), vec2(0.5, 1.0));
            Some((if shown { COLOR } else { BACKGROUND }, 0))
        });
}

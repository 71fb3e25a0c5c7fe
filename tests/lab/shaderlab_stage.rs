//! The scenes and shader templates of the rendered ShaderLab tests.
//!
//! The camera looks straight down -Z at a square 4 units wide, so a pixel is a point of the XY plane.

use glam::{Vec2, Vec3, vec2, vec3};
use stencil_lab::{Scene, Size};

use crate::support::{Gpu, Picture, byte};

const SIDE: u32 = 64;
pub const BACKGROUND: Vec3 = vec3(0.0, 0.0, 0.2);
pub const AMBIENT: f32 = 0.1;
pub const CAMERA: Vec3 = vec3(0.0, 0.0, 10.0);
pub const TIME: f32 = 0.5;

/// A scene's text, and the files that it names.
pub struct Stage {
    pub folder: tempfile::TempDir,
    toml: String,
    materials: usize,
}

impl Stage {
    pub fn new() -> Self {
        let toml = format!(
            "background = {BACKGROUND}\nambient = {}\n[camera]\nposition = {CAMERA}\n\
             target = [0, 0, 0]\northo_height = 4\nnear = 1\nfar = 101\n",
            Vec3::splat(AMBIENT)
        );
        Self {
            folder: tempfile::tempdir().unwrap(),
            toml,
            materials: 0,
        }
    }

    pub fn add(mut self, table: &str, keys: &str) -> Self {
        self.toml += &format!("[[{table}]]\n{}\n", keys.replace("; ", "\n"));
        self
    }

    pub fn object_from(mut self, shader: &std::path::Path, properties: &str, keys: &str) -> Self {
        self.materials += 1;
        let name = format!("m{}", self.materials);
        self.toml += &format!(
            "[material.{name}]\nshader = '{}'\nproperties = {{ {properties} }}\n",
            shader.display()
        );
        self.add("object", &format!("material = '{name}'; {keys}"))
    }

    pub fn object(self, shader: &str, properties: &str, keys: &str) -> Self {
        let path = self
            .folder
            .path()
            .join(format!("{}.shader", self.materials));
        std::fs::write(&path, shader).unwrap();
        self.object_from(&path, properties, keys)
    }

    /// A light with no shadows, so that the stencil buffer is the shaders' alone.
    pub fn light(self, keys: &str) -> Self {
        self.add("light", &format!("shadows = 'none'; {keys}"))
    }

    /// `expected` gives the colour and the stencil value at a point, unless it is too near an edge.
    #[track_caller]
    pub fn assert_shows(&self, name: &str, expected: impl Fn(Vec2) -> Option<(Vec3, u8)>) {
        let scene = Scene::from_toml(&self.toml, self.folder.path())
            .unwrap_or_else(|error| panic!("{error}"));
        let plan = scene
            .plan(
                Size {
                    width: SIDE,
                    height: SIDE,
                },
                TIME.into(),
            )
            .unwrap();
        let at = |x, y| {
            expected(
                (vec2(x as f32, y as f32) + 0.5) / SIDE as f32 * vec2(4.0, -4.0) + vec2(-2.0, 2.0),
            )
        };
        for picture in Gpu::DRIVERS.map(|gpu| gpu.render(&plan)) {
            let bytes = |color: Vec3| color.to_array().map(|channel| byte(channel.into()));
            picture.assert_matches(name, 3, 0.0, |x, y| at(x, y).map(|(color, _)| bytes(color)));
            assert_stencil(&picture, name, |x, y| at(x, y).map(|(_, stencil)| stencil));
        }
    }
}

#[track_caller]
fn assert_stencil(picture: &Picture, name: &str, expected: impl Fn(u32, u32) -> Option<u8>) {
    for (x, y) in picture.pixels() {
        if let Some(value) = expected(x, y) {
            assert_eq!(
                picture.stencil(x, y),
                value,
                "{name} on {}: stencil at {x},{y}",
                picture.gpu
            );
        }
    }
}

/// How far a sphere's front is before its centre, or `Some(None)` beside it. `None` near its edge,
/// where the mesh is not the sphere.
pub fn bulge(point: Vec2, center: Vec2, radius: f32) -> Option<Option<f32>> {
    let distance = point.distance(center);
    ((distance - radius).abs() > 0.05)
        .then(|| (distance < radius).then(|| (radius * radius - distance * distance).sqrt()))
}

pub fn within(point: Vec2, center: Vec2, size: Vec2) -> bool {
    (point - center).abs().cmplt(size / 2.0).all()
}

pub const WALL: &str = "mesh = 'quad'; scale = 4";
pub const BALL: &str = "mesh = 'sphere'; scale = 4";
pub const URP: &str = "#include \"Packages/com.unity.render-pipelines.universal";
pub const PROPERTIES: &str = r#"_Color ("", Color) = (1, 0.5, 0.25, 0.5) _SpecColor ("", Color) = (0, 1, 0, 1)
    _MainTex ("", 2D) = "white" {} _Ref ("", Int) = 0 _Comp ("", Int) = 8 _Op ("", Int) = 0"#;
pub const COLOR: Vec3 = vec3(1.0, 0.5, 0.25);

pub fn shader(body: &str) -> String {
    format!(
        "Shader \"Test\" {{ Properties {{ {PROPERTIES} }}
        SubShader {{ Stencil {{ Ref [_Ref] Comp [_Comp] Pass [_Op] }} {body} }} }}"
    )
}

/// A pass whose fragment function has `i.world`, `i.normal`, `i.uv`, `i.screen` and `i.pixel`.
pub fn pass(state: &str, header: &str, body: &str) -> String {
    format!(
        "Pass {{ {state}\nHLSLPROGRAM\n#pragma vertex vert\n#pragma fragment frag\n{header}
        float4 _Color;
        struct v2f {{ float4 pixel : SV_POSITION, screen : SCREEN; float3 world : WORLD, normal : NORMAL; float2 uv : UV; }};
        v2f vert(float4 p : POSITION, float3 n : NORMAL, float2 uv : TEXCOORD0) {{
            float4 clipped = mul(UNITY_MATRIX_MVP, p);
            v2f o = {{ clipped, ComputeScreenPos(clipped), mul(UNITY_MATRIX_M, p).xyz, normalize(mul(n, (float3x3)UNITY_MATRIX_I_M)), uv }};
            return o;
        }}
        float4 frag(v2f i) : SV_Target {{ {body} }}\nENDHLSL }}"
    )
}

pub fn unlit(state: &str, body: &str) -> String {
    shader(&pass(state, "#include \"UnityCG.cginc\"", body))
}

pub fn surface(options: &str, globals: &str, body: &str) -> String {
    let output = if options.starts_with("Standard") {
        "SurfaceOutputStandard"
    } else {
        "SurfaceOutput"
    };
    shader(&format!(
        "CGPROGRAM\n#pragma surface surf {options}
        float4 _Color;
        struct Input {{ float3 worldPos, worldNormal, viewDir; float2 uv_MainTex; float extra; INTERNAL_DATA }};
        {globals}
        void surf(Input IN, inout {output} o) {{ o.Albedo = _Color; o.Alpha = _Color.a; {body} }}\nENDCG"
    ))
}

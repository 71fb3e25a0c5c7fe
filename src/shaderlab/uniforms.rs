//! The values that change from draw to draw. `shaders/unity/Variables.hlsl` declares them, and
//! derives Unity's variables from them.

use glam::{Mat4, UVec2, Vec3, Vec4};

/// The length of `lab_Lights`, in lights.
pub const MOST_LIGHTS: usize = 32;

/// What one draw of a ShaderLab pass is given.
#[derive(Clone, Copy, Debug)]
pub struct DrawInputs<'a> {
    pub model: Mat4,
    pub view: Mat4,
    pub projection: Mat4,
    pub camera_position: Vec3,
    pub near: f32,
    pub far: f32,
    pub orthographic: bool,
    pub size: UVec2,
    pub time: f32,
    pub ambient: Vec3,
    /// The first is the main light.
    pub lights: &'a [LightInput],
    /// In clip space. What lies on the negative side of either is cut away.
    pub clip_planes: [Vec4; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct LightInput {
    /// With w = 0, the direction toward the light.
    pub position: Vec4,
    pub color: Vec3,
    pub range: Option<f32>,
    /// The axis, and the cosines of the outer and the inner angle.
    pub spot: Option<(Vec3, f32, f32)>,
}

impl LightInput {
    fn packed(&self) -> [Vec4; 3] {
        let fall_off = self.range.map_or(0.0, |range| range.powi(-2));
        // A plane equation that gives 0 on the outer cone and 1 on the inner.
        let cone = self.spot.map_or(Vec4::W, |(axis, outer, inner)| {
            axis.extend(-outer) / (inner - outer).max(1e-4)
        });
        [self.position, self.color.extend(fall_off), cone]
    }
}

/// Writes one uniform at the start of the bytes.
pub type Writer = fn(&DrawInputs, &mut [u8]);

/// How to fill the uniform of this name, if it is one of the renderer's.
pub fn writer(name: &str) -> Option<Writer> {
    Some(match name {
        "lab_Model" => |draw, to| put(to, draw.model),
        "lab_ModelInverse" => |draw, to| put(to, inverse(draw.model)),
        "lab_View" => |draw, to| put(to, draw.view),
        "lab_ViewInverse" => |draw, to| put(to, inverse(draw.view)),
        "lab_Projection" => |draw, to| put(to, draw.projection),
        "lab_ProjectionInverse" => |draw, to| put(to, inverse(draw.projection)),
        "lab_ViewProjection" => |draw, to| put(to, draw.projection * draw.view),
        "lab_Camera" => |draw, to| put(to, draw.camera_position),
        "lab_Orthographic" => |draw, to| put(to, f32::from(draw.orthographic)),
        "lab_Near" => |draw, to| put(to, draw.near),
        "lab_Far" => |draw, to| put(to, draw.far),
        "lab_Size" => |draw, to| put(to, draw.size.as_vec2()),
        "lab_Time" => |draw, to| put(to, draw.time),
        "lab_Ambient" => |draw, to| put(to, draw.ambient),
        "lab_ClipPlanes" => |draw, to| put(to, draw.clip_planes),
        "lab_LightCount" => |draw, to| put(to, draw.lights.len().min(MOST_LIGHTS) as i32),
        "lab_Lights" => put_lights,
        _ => return None,
    })
}

fn put_lights(draw: &DrawInputs, to: &mut [u8]) {
    // Without a light, the first slot is a black one from above, whose direction can be normalised.
    put(to, Vec4::Y);
    let slots = to.chunks_exact_mut(size_of::<[Vec4; 3]>());
    for (slot, light) in slots.zip(draw.lights).take(MOST_LIGHTS) {
        put(slot, light.packed());
    }
}

/// An object scaled flat has no inverse, and must not fill the picture with NaN.
fn inverse(matrix: Mat4) -> Mat4 {
    matrix.try_inverse().unwrap_or(Mat4::IDENTITY)
}

pub fn put(to: &mut [u8], value: impl bytemuck::Pod) {
    let bytes = bytemuck::bytes_of(&value);
    let length = bytes.len().min(to.len());
    to[..length].copy_from_slice(&bytes[..length]);
}

/// One stage's uniforms.
pub struct UniformBlock {
    /// The block with the material's values in it.
    pub constants: Vec<u8>,
    /// What to write over them, by offset.
    pub per_draw: Vec<(usize, Writer)>,
}

impl UniformBlock {
    pub fn size(&self) -> usize {
        self.constants.len()
    }

    pub fn bytes(&self, inputs: &DrawInputs) -> Vec<u8> {
        let mut bytes = self.constants.clone();
        for (offset, write) in &self.per_draw {
            write(inputs, &mut bytes[*offset..]);
        }
        bytes
    }
}

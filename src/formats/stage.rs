//! The default stage, for models and shaders that come without a scene.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::Vec3;

use super::loader::Loader;
use super::replacement::{has_colors, has_physical_materials};
use super::scene_file;
use crate::error::Result;
use crate::formats::replacement::Fit;
use crate::input::Source;
use crate::mesh::{Bounds, Primitive};
use crate::scene::framing::Viewpoint;
use crate::scene::{Lens, Material, Object, Scene, Shadows, Shape};
use crate::state::Cull;

pub const STAGE: &str = include_str!("stage.toml");
pub const LINEAR_STAGE: &str = include_str!("stage-linear.toml");
/// The width of the pool of light.
const WIDTH: f32 = 3.0;
const LONGEST_SINGLE_ROW: usize = 3;
/// Keeps a flat underside out of the floor's own plane.
const CLEARANCE: f32 = 0.002;
/// For models with no colour of their own.
const PALETTE: [Vec3; 5] = [
    Vec3::new(0.93, 0.56, 0.33),
    Vec3::new(0.36, 0.7, 0.72),
    Vec3::new(0.93, 0.8, 0.42),
    Vec3::new(0.64, 0.56, 0.86),
    Vec3::new(0.55, 0.76, 0.46),
];

pub fn build(loader: &mut Loader, models: &[Source], shaders: &[Source]) -> Result<Scene> {
    let mut is_linear = loader.has_linear_replacement();
    let mut meshes = Vec::new();
    for source in models {
        let model = loader.fitted_model(source)?;
        is_linear |= model.linear;
        meshes.push(Object::of_model(stem(source), &model));
    }
    let text = if is_linear { LINEAR_STAGE } else { STAGE };
    let mut scene = scene_file::read(loader, &Source::Embedded("stage".into()), text)?;
    let (mut cast, seen_from) = if shaders.is_empty() {
        // From higher up, one row does not hide the next.
        let height = if meshes.len() > LONGEST_SINGLE_ROW {
            0.8
        } else {
            0.36
        };
        (side_by_side(loader, meshes), Vec3::new(0.25, height, 1.0))
    } else {
        // Shadows would add steps to the plan that are not the shaders' own.
        for light in &mut scene.lights {
            light.shadows = Shadows::None;
        }
        (
            overlapping(loader, meshes, shaders)?,
            Vec3::new(0.0, 0.22, 1.0),
        )
    };
    put_on_floor(&mut cast);
    let viewpoint = Viewpoint {
        lens: Some(Lens::Perspective { fov: 32.0 }),
        ..Viewpoint::default()
    };
    scene.camera = viewpoint.camera_from(
        seen_from.normalize(),
        &Vec::from_iter(cast.iter().map(reach)),
    );
    scene.objects.append(&mut cast);
    super::partner::complete(loader, &mut scene);
    let names: Vec<_> = shaders
        .iter()
        .chain(models)
        .map(Source::to_string)
        .collect();
    scene.name = names.join(", ");
    scene.title = "The default stage".to_owned();
    Ok(scene)
}

/// Rows of models, each on the floor.
fn side_by_side(loader: &mut Loader, meshes: Vec<Object>) -> Vec<Object> {
    const PITCH: f32 = 1.15;
    let columns = match meshes.len() {
        ..=LONGEST_SINGLE_ROW => LONGEST_SINGLE_ROW,
        count => (count - 1).isqrt() + 1,
    };
    let place = |(index, mut object): (usize, Object)| {
        if index == 0 {
            loader.replace(&mut object, Fit::Standing);
        }
        let (row, column) = (index / columns, index % columns);
        let across = column as f32 + 0.5 * (row % 2) as f32;
        object.transform.position =
            Vec3::new(across * PITCH, -reach(&object).min.y, -(row as f32) * PITCH);
        let mesh = object.shape.mesh();
        if !mesh.is_some_and(|mesh| has_physical_materials(mesh)) {
            // Real models are often open, or wound either way, and only glTF says which are.
            object.appearance.cull = Some(Cull::Off);
            object.appearance.look.gloss = Some(0.35);
        }
        if !mesh.is_some_and(|mesh| has_colors(mesh)) {
            object.appearance.look.color = Some(PALETTE[index % PALETTE.len()].extend(1.0));
        }
        object
    };
    meshes.into_iter().enumerate().map(place).collect()
}

/// A ring of objects that cut into each other, one for each shader, in the order of their queues.
///
/// Of each three, the second is partly in front of the first and partly hidden in it, and the
/// third is in front of both. So every outcome of the tests shows somewhere.
fn overlapping(
    loader: &mut Loader,
    mut meshes: Vec<Object>,
    shaders: &[Source],
) -> Result<Vec<Object>> {
    const DEPTHS: [f32; 3] = [0.0, 0.07, 0.5];
    let mut materials = Vec::new();
    for source in shaders {
        let shader = loader.shader(source, &loader.properties_of(&stem(source)))?;
        materials.push(Arc::new(Material::from_shader(&stem(source), &shader)));
    }
    materials.sort_by_key(|material| material.queue);
    if meshes.is_empty() {
        meshes.push(Object::new(
            "sphere",
            Shape::Mesh(loader.shape(Primitive::Sphere)),
        ));
    }
    let count = materials.len().max(meshes.len());
    let radius = 0.19 / (TAU / 2.0 / count.max(2) as f32).sin();
    let place = |index: usize| {
        let mut object = meshes[index % meshes.len()].clone();
        let material = materials[index % materials.len()].clone();
        object.name = format!("{} {}", object.name, index + 1).into();
        object.casts_shadow = material.writes_color();
        object.appearance.material = Some(material);
        loader.replace(&mut object, Fit::Standing);
        object.transform.rotation.y = -30.0;
        let (x, y) = (TAU * (index as f32 - 0.5) / count as f32).sin_cos();
        object.transform.position = Vec3::new(x * radius, y * radius, DEPTHS[index % DEPTHS.len()]);
        object
    };
    Ok((0..count).map(place).collect())
}

/// Centres the objects on the floor, small enough to be in the light.
fn put_on_floor(objects: &mut [Object]) {
    let bounds = objects.iter().map(reach).fold(Bounds::EMPTY, Bounds::union);
    let base = bounds.center().with_y(bounds.min.y);
    let shrink = (WIDTH / bounds.size().max_element()).min(1.0);
    for object in objects {
        object.transform.position =
            (object.transform.position - base + Vec3::Y * CLEARANCE) * shrink;
        object.transform.scale *= shrink;
    }
}

fn reach(object: &Object) -> Bounds {
    (object.transform).sweep(object.mesh_bounds().unwrap_or(Bounds::EMPTY))
}

fn stem(source: &Source) -> String {
    let (Source::Disk(path) | Source::Embedded(path)) = source;
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

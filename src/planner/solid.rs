//! A solid at one moment, as one CSG tree over meshes.
//!
//! Nested results and groups are opened, and each plane of a section becomes a box that is subtracted.

use std::sync::{Arc, LazyLock};

use glam::{Affine3A, Mat3, Vec4};
use rustc_hash::FxHashMap;

use super::instance::MeshInstance;
use crate::mesh::{AlphaMode, Bounds, CsgTree, CutMode, Mesh, Primitive, Recipe};
use crate::scene::{Appearance, Cap, Scene, Section, Shape};

static CUBE: LazyLock<Arc<Mesh>> = LazyLock::new(|| Arc::new(Primitive::Cube.mesh()));

#[derive(Clone)]
pub struct Solid {
    pub tree: CsgTree,
    pub operands: Vec<MeshInstance>,
    /// Each operand has its own.
    details: Vec<Detail>,
}

#[derive(Clone)]
struct Detail {
    /// The operand is this object, or a cap on it.
    object: usize,
    /// This takes the operand to the solid's own space.
    local: Affine3A,
    appearance: Appearance,
    casts_shadow: bool,
    blended_parts_cast: bool,
}

struct Builder<'a> {
    scene: &'a Scene,
    time: f64,
    /// This takes the solid's own space to the world.
    model: Affine3A,
    operands: Vec<MeshInstance>,
    details: Vec<Detail>,
}

impl Solid {
    /// An object's shape in its own space, under a section there. `None` if it has no operands.
    pub fn of(
        scene: &Scene,
        index: usize,
        model: Affine3A,
        time: f64,
        section: Option<&Section>,
    ) -> Option<Self> {
        let mut builder = Builder::new(scene, model, time);
        let tree = builder.add(index, Affine3A::IDENTITY, None, section);
        builder.finish(tree)
    }

    /// What some objects have in common, in the world. `transforms` are those of all the scene's objects.
    pub fn shared_by(
        scene: &Scene,
        objects: &[usize],
        transforms: &[Affine3A],
        time: f64,
    ) -> Option<Self> {
        let mut builder = Builder::new(scene, Affine3A::IDENTITY, time);
        let trees = objects.iter().map(|&index| {
            CsgTree::union(scene.members(index).into_iter().filter_map(|member| {
                builder.add(
                    member,
                    transforms[member],
                    None,
                    scene.section_of(member, time).as_ref(),
                )
            }))
        });
        let tree = trees.collect::<Option<_>>().map(CsgTree::Intersection);
        builder.finish(tree)
    }

    pub fn appearances(&self) -> impl Iterator<Item = &Appearance> {
        self.details.iter().map(|detail| &detail.appearance)
    }

    pub fn object_of(&self, operand: usize) -> usize {
        self.details[operand].object
    }

    /// Whether an operand is the box of a section's plane, or of the near plane.
    pub fn is_cap(&self, operand: usize) -> bool {
        Arc::ptr_eq(&self.operands[operand].mesh, &CUBE)
    }

    pub fn appearance(&self, operand: usize) -> &Appearance {
        &self.details[operand].appearance
    }

    /// The solid less a box in the world, which `model` makes of the unit cube. The operands that
    /// this adds are the caps. `None` if the box touches nothing.
    pub fn less_box(&self, model: Affine3A) -> Option<Self> {
        let reach = CUBE.bounds_under(&model);
        let touches =
            |operand: usize| !self.operands[operand].bounds.intersection(reach).is_empty();
        let mut cut = self
            .tree
            .operands()
            .into_iter()
            .any(|(operand, is_added)| is_added && touches(operand))
            .then(|| self.clone())?;
        let tree = self.tree.replace_operands(&mut |operand, is_added| {
            let mut trees = vec![CsgTree::Operand(operand)];
            if is_added && touches(operand) {
                trees.push(CsgTree::Operand(cut.operands.len()));
                let (name, detail) = (
                    format!("cap of {}", self.operands[operand].name),
                    &self.details[operand],
                );
                cut.operands
                    .push(MeshInstance::new(&name.into(), &CUBE, model));
                cut.details.push(Detail {
                    appearance: detail.appearance.capped(Cap::default()),
                    ..detail.clone()
                });
            }
            Some(CsgTree::Difference(trees))
        })?;
        Some(Self { tree, ..cut })
    }

    /// A box round it in its own space.
    pub fn own_bounds(&self) -> Bounds {
        local_bounds(&self.tree, &self.operands, &self.details)
    }

    /// The tree without the added operands that cast no shadow.
    pub fn casting_tree(&self) -> Option<CsgTree> {
        self.tree.replace_operands(&mut |operand, is_added| {
            let detail = &self.details[operand];
            let is_glass = |part| detail.appearance.alpha_of(part) == AlphaMode::Blend;
            let casts = detail.casts_shadow
                && (detail.blended_parts_cast
                    || !self.operands[operand].mesh.parts.iter().all(is_glass));
            (!is_added || casts).then_some(CsgTree::Operand(operand))
        })
    }

    pub fn blended_parts_cast(&self, operand: usize) -> bool {
        self.details[operand].blended_parts_cast
    }

    /// What a mesh boolean needs to work out a tree of these operands, in the solid's own space.
    pub fn recipe(&self, tree: &CsgTree) -> Recipe {
        let placed = self.operands.iter().zip(&self.details);
        Recipe {
            meshes: placed
                .map(|(operand, detail)| (operand.mesh.clone(), detail.local))
                .collect(),
            tree: Some(tree.clone()),
            ..Recipe::default()
        }
    }
}

fn local_bounds(tree: &CsgTree, operands: &[MeshInstance], details: &[Detail]) -> Bounds {
    tree.bounds(&|index| operands[index].mesh.bounds_under(&details[index].local))
}

impl<'a> Builder<'a> {
    fn new(scene: &'a Scene, model: Affine3A, time: f64) -> Self {
        Self {
            scene,
            time,
            model,
            operands: Vec::new(),
            details: Vec::new(),
        }
    }

    fn finish(self, tree: Option<CsgTree>) -> Option<Solid> {
        Some(Solid {
            tree: tree?,
            operands: self.operands,
            details: self.details,
        })
    }

    /// `outer` is what the results round the object say of their operands.
    fn add(
        &mut self,
        index: usize,
        local: Affine3A,
        outer: Option<&Detail>,
        section: Option<&Section>,
    ) -> Option<CsgTree> {
        let (scene, object) = (self.scene, &self.scene.objects[index]);
        let detail = Detail {
            object: index,
            local,
            appearance: outer.map_or_else(
                || object.appearance.clone(),
                |outer| outer.appearance.over(&object.appearance),
            ),
            casts_shadow: object.casts_shadow && outer.is_none_or(|outer| outer.casts_shadow),
            blended_parts_cast: object.blended_parts_cast
                || outer.is_some_and(|outer| outer.blended_parts_cast),
        };
        let tree = match &object.shape {
            Shape::Csg(tree) => {
                // An operand that is named twice stays one operand, whose faces are tried once.
                let mut known = FxHashMap::default();
                let mut open = |member: usize| {
                    let add = || {
                        let within =
                            scene.transform_along(scene.chain_within(index, member), self.time);
                        self.add(
                            member,
                            local * within,
                            Some(&detail),
                            scene.objects[member].section.as_ref(),
                        )
                    };
                    known.entry(member).or_insert_with(add).clone()
                };
                tree.replace_operands(&mut |named, _| {
                    CsgTree::union(scene.members(named).into_iter().filter_map(&mut open))
                })?
            }
            _ => self.push(&object.name, &scene.mesh_at(index, self.time)?, detail),
        };
        match section {
            Some(section) => self.cut(&tree, &section.transformed(local)),
            None => Some(tree),
        }
    }

    fn push(&mut self, name: &Arc<str>, mesh: &Arc<Mesh>, detail: Detail) -> CsgTree {
        self.operands
            .push(MeshInstance::new(name, mesh, self.model * detail.local));
        self.details.push(detail);
        CsgTree::Operand(self.operands.len() - 1)
    }

    /// Each added operand is cut on its own, so that its caps have its colour.
    fn cut(&mut self, tree: &CsgTree, section: &Section) -> Option<CsgTree> {
        let bounds = local_bounds(tree, &self.operands, &self.details);
        if bounds.is_empty() {
            return None;
        }
        let mut known = FxHashMap::default();
        tree.replace_operands(&mut |operand, is_added| {
            let whole = CsgTree::Operand(operand);
            if !is_added {
                return Some(whole);
            }
            let removed = known
                .entry(operand)
                .or_insert_with(|| self.removed_from(operand, section, bounds));
            Some(CsgTree::Difference(vec![whole, removed.clone()]))
        })
    }

    fn removed_from(&mut self, operand: usize, section: &Section, bounds: Bounds) -> CsgTree {
        let name = format!("cap of {}", self.operands[operand].name).into();
        let boxes = section.planes.iter().map(|plane| {
            let detail = Detail {
                object: self.details[operand].object,
                local: half_space(plane.equation, bounds),
                appearance: self.details[operand].appearance.capped(plane.cap()),
                casts_shadow: true,
                blended_parts_cast: self.details[operand].blended_parts_cast,
            };
            self.push(&name, &CUBE, detail)
        });
        match section.mode {
            CutMode::Any => CsgTree::Union(boxes.collect()),
            CutMode::Corner => CsgTree::Intersection(boxes.collect()),
        }
    }
}

/// Takes the unit cube to a box that holds all of `bounds` on the negative side of a plane.
fn half_space(plane: Vec4, bounds: Bounds) -> Affine3A {
    let (normal, height) = (plane.truncate(), plane.dot(bounds.center().extend(1.0)));
    let (across, up) = normal.any_orthonormal_pair();
    let side = 2.1 * bounds.radius();
    let depth = side + (-height).max(0.0);
    let center = bounds.center() - normal * (height + depth / 2.0);
    Affine3A::from_mat3_translation(
        Mat3::from_cols(across * side, up * side, normal * depth),
        center,
    )
}

//! Edits that add objects and lights to a document, or take them out.

use std::path::PathBuf;
use std::sync::Arc;

use glam::Vec3;
use toml_edit::{DocumentMut, InlineTable, Item, Value};

use super::changes::Places;
use super::entry::{Entry, free_name, keyword, number, point, vector};
use super::{Draft, paths, start};
use crate::error::Result;
use crate::formats::ClipChoice;
use crate::mesh::Primitive;
use crate::scene::{Scene, Shadows};
use crate::state::Keyword;

#[derive(Clone, Debug, PartialEq)]
pub enum Addition {
    Shape(Primitive),
    Model(PathBuf),
    Group,
    PointLight,
    Spotlight,
    Sun,
}

impl Draft {
    /// Adds something of about this size at a point of the world. It is the last of the file's own.
    pub fn add(&mut self, what: &Addition, place: Vec3, size: f32) -> Result<Scene> {
        let folder = self
            .file
            .as_ref()
            .and_then(|file| file.path.parent().map(PathBuf::from));
        self.edit(|document, scene| {
            let (list, stem) = match what {
                Addition::Shape(shape) => ("object", shape.name().into()),
                Addition::Model(file) => (
                    "object",
                    file.file_stem().unwrap_or_default().to_string_lossy(),
                ),
                Addition::Group => ("object", "group".into()),
                Addition::PointLight | Addition::Spotlight | Addition::Sun => {
                    Places::new(document, scene).keep_default_light(document, scene);
                    ("light", "light".into())
                }
            };
            let mut entry = Entry::top(document).appended(list);
            entry.set("name", unused_name(scene, &stem));
            let written = |place: Vec3| point(place.as_dvec3() + scene.origin);
            let toward_light = Vec3::new(1.0, 3.0, 1.5);
            match what {
                Addition::Shape(shape) => entry.set("mesh", keyword(*shape)),
                Addition::Model(file) => {
                    entry.set("mesh", paths::name_from(folder.as_deref(), file));
                    entry.set("fit", true);
                }
                Addition::Group => return entry.set("position", written(place)),
                Addition::Sun => return entry.set("direction", vector(-toward_light)),
                Addition::PointLight | Addition::Spotlight => {
                    entry.set("position", written(place + toward_light * size / 2.0));
                    let target = (*what == Addition::Spotlight).then_some(place);
                    return entry.update_optional("target", [None, target], written);
                }
            }
            entry.set("position", written(place));
            entry.set("scale", number(size));
        })
    }

    /// Makes a CSG result of two objects. `operation` is a key of a `tree`.
    pub fn combine(&mut self, operation: &str, operands: [usize; 2]) -> Result<Scene> {
        self.edit(|document, scene| {
            let names = Value::from_iter(operands.map(|index| &*scene.objects[index].name));
            let mut entry = Entry::top(document).appended("csg");
            entry.set("name", unused_name(scene, operation));
            entry.set("tree", InlineTable::from_iter([(operation, names)]));
        })
    }

    /// An operand leaves its trees. An object that something else refers to is not removed.
    pub fn remove_object(&mut self, index: usize) -> Result<Scene> {
        self.edit(|document, scene| {
            let places = Places::new(document, scene);
            let Some((list, place)) = places.list_of(index) else {
                return places.object(document, index).set("hidden", true);
            };
            // An object with no name is called after its place, which is about to change.
            let (text, name_of) = (document.to_string(), |other: usize| {
                &*scene.objects[other].name
            });
            let unnamed = Vec::from_iter((index..scene.objects.len()).filter(|&other| {
                places.list_of(other).is_some_and(|(its, _)| its == list)
                    && !places.object(document, other).has("name")
            }));
            if unnamed.iter().any(|&other| text.contains(name_of(other))) {
                for other in unnamed {
                    places.object(document, other).set("name", name_of(other));
                }
            }
            let mut top = Entry::top(document);
            top.remove_item(list, place);
            let name = &scene.objects[index].name;
            // A result may have the name of its operand, which then still means the operand.
            if scene.objects[..index]
                .iter()
                .all(|other| other.name != *name)
            {
                for result in 0..top.count("csg") {
                    leave_tree(
                        &mut top.borrowed().section("csg").item(result).made()["tree"],
                        name,
                    );
                }
            }
        })
    }

    /// A light that the file does not list is turned off.
    pub fn remove_light(&mut self, index: usize) -> Result<Scene> {
        self.edit(|document, scene| {
            let mut places = Places::new(document, scene);
            if places.is_own_light(index) {
                return Entry::top(document).remove_item("light", index);
            }
            places.keep_default_light(document, scene);
            let mut entry = places.light(document, index);
            entry.set("color", vector(Vec3::ZERO));
            entry.set("shadows", keyword(Shadows::None));
        })
    }

    /// Whether an object comes from the base, so that the file can change only some things of it.
    pub fn is_from_base(&self, index: usize) -> bool {
        index >= self.count("object") + self.count("csg")
    }

    /// The length of one of the document's lists, such as `object`.
    pub fn count(&self, list: &str) -> usize {
        let item = self.document.get(list);
        (0..)
            .take_while(|&index: &usize| item.is_some_and(|item| item.get(index).is_some()))
            .count()
    }

    /// The clip that an object's table asks for.
    pub fn clip_of(&mut self, index: usize) -> ClipChoice {
        let flag = self.request.choices.animation.clone();
        let is_replaced = self.is_replaced(index);
        let entry = model_table(&mut self.document, &self.scene, index, is_replaced);
        let written = entry.get("animation").and_then(Item::as_value);
        flag.unwrap_or(match written {
            Some(Value::Boolean(plays)) if !plays.value() => ClipChoice::RestPose,
            Some(Value::Integer(number)) => ClipChoice::Number(*number.value() as usize),
            Some(Value::String(name)) => ClipChoice::Name(name.value().clone()),
            _ => ClipChoice::First,
        })
    }

    pub fn choose_clip(&mut self, index: usize, clip: ClipChoice) -> Result<Scene> {
        // The file knows nothing of a model that the command line has brought.
        if self.request.model.is_some() && self.is_replaced(index) {
            self.request.choices.animation = Some(clip);
            return self.edit(|_, _| {});
        }
        self.request.choices.animation = None;
        let is_replaced = self.is_replaced(index);
        self.edit(|document, scene| {
            model_table(document, scene, index, is_replaced).set("animation", start::clip(&clip));
        })
    }

    fn is_replaced(&self, index: usize) -> bool {
        (self.loader.replacement())
            .is_some_and(|model| Arc::ptr_eq(&model.clips, &self.scene.objects[index].clips))
    }
}

fn model_table<'a>(
    document: &'a mut DocumentMut,
    scene: &Scene,
    index: usize,
    is_replaced: bool,
) -> Entry<'a> {
    match is_replaced {
        true => Entry::top(document).section("main_model"),
        false => Places::new(document, scene).object(document, index),
    }
}

fn unused_name(scene: &Scene, stem: &str) -> String {
    let taken =
        || (scene.objects.iter().map(|it| &it.name)).chain(scene.lights.iter().map(|it| &it.name));
    free_name(stem, |name| taken().any(|known| **known == *name))
}

fn leave_tree(tree: &mut Item, name: &str) {
    for (_, list) in tree
        .as_table_like_mut()
        .into_iter()
        .flat_map(|table| table.iter_mut())
    {
        if let Some(items) = list.as_array_mut() {
            items.retain(|item| item.as_str() != Some(name));
        }
        for index in 0.. {
            let Some(branch) = list.get_mut(index) else {
                break;
            };
            leave_tree(branch, name);
        }
    }
}

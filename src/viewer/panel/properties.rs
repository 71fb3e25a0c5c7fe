//! The numbers and effects of what is selected.

use egui::{Checkbox, ComboBox, PopupCloseBehavior, TextEdit, Ui};
use glam::{Vec3, Vec4};

use super::fields::{color, color_and_alpha, number, switch, unit_vector, vector};
use super::theme::{choice, faint, form, heading, printable, row, slider};
use super::{effects, material};
use crate::formats::ClipChoice;
use crate::scene::{Emitter, Light, Scene, SectionPlane, Shadows, Shape};
use crate::viewer::selection::{Selection, plane_in_world, set_plane_in_world};
use crate::viewer::session::Session;

/// A long menu of objects is slow to lay out, and no help.
const MOST_LISTED: usize = 200;

pub fn show(ui: &mut Ui, session: &mut Session) {
    ui.spacing_mut().item_spacing.y = 4.0;
    // A drag across the panel moves things by about the width of the view.
    let speed = session
        .scene
        .camera
        .position
        .distance(session.scene.camera.target)
        / 500.0;
    let changed = match session.selection.clone() {
        Some(Selection::Object { index, .. }) => {
            ui.push_id(index, |ui| object(ui, session, index, speed))
                .inner
        }
        Some(Selection::Light(index)) => light(ui, &mut session.scene.lights[index], speed),
        Some(Selection::Plane {
            object,
            plane: number,
        }) => plane(ui, session, object, number, speed),
        None => {
            ui.label(faint("Select something here or in the picture."));
            false
        }
    };
    if changed {
        session.edited();
    }
}

fn object(ui: &mut Ui, session: &mut Session, index: usize, speed: f32) -> bool {
    let (is_own, mut changed) = (!session.draft.is_from_base(index), false);
    form(ui, |ui| {
        let transform = &mut session.scene.objects[index].transform;
        changed |= row(ui, "Position", vector(&mut transform.position, speed));
        changed |= row(ui, "Rotation", vector(&mut transform.rotation, 0.5));
        let speed = transform.scale.abs().max_element() / 200.0;
        let mut scale = transform.scale;
        // A drag passes over 0, which would flatten the object.
        if row(ui, "Scale", vector(&mut scale, speed)) && scale.abs().min_element() > 1e-12 {
            (transform.scale, changed) = (scale, true);
        }
    });
    heading(ui, "Effects");
    changed |= effects::show(ui, session, index, is_own);
    heading(ui, "Look");
    ui.push_id("look", |ui| {
        form(ui, |ui| {
            changed |= look(ui, &mut session.scene, index, is_own)
        })
    });
    if is_own {
        // These read the scene again, so an edit above must be known first.
        if std::mem::take(&mut changed) {
            session.edited();
        }
        ui.push_id("structure", |ui| {
            form(ui, |ui| {
                animation(ui, session, index);
                combine(ui, session, index);
            })
        });
    }
    if session.scene.objects[index].appearance.material.is_some()
        || (is_own && session.scene.objects[index].shape.mesh().is_some())
    {
        heading(ui, "Material");
        changed |= material::show(ui, &mut session.scene, index, !is_own);
    }
    changed
}

fn look(ui: &mut Ui, scene: &mut Scene, index: usize, is_own: bool) -> bool {
    let mut changed = false;
    if is_own
        && let Some(parent) = other_object(
            ui,
            "Parent",
            scene,
            index,
            scene.objects[index].parent,
            |other| owns_its_name(scene, other) && scene.lineage(other).all(|above| above != index),
        )
    {
        (scene.objects[index].parent, changed) = (parent, true);
    }
    let object = &mut scene.objects[index];
    if object.is_group() {
        return changed;
    }
    if is_own {
        let own = &mut object.appearance.look.color;
        changed |= row(
            ui,
            "",
            switch(own, "One colour", || Vec4::new(0.8, 0.8, 0.8, 1.0)),
        );
        changed |= own
            .as_mut()
            .is_some_and(|own| row(ui, "Colour", color_and_alpha(own)));
    }
    if let Shape::Path { rule, .. } = &mut object.shape {
        changed |= row(ui, "Fill rule", choice("rule", rule));
    }
    changed
        | row(
            ui,
            "",
            Checkbox::new(&mut object.casts_shadow, "Casts a shadow"),
        )
}

/// A row with a menu of the other objects that suit, and of none. Returns what the user has just chosen.
pub fn other_object(
    ui: &mut Ui,
    name: &str,
    scene: &Scene,
    own: usize,
    current: Option<usize>,
    suits: impl Fn(usize) -> bool,
) -> Option<Option<usize>> {
    let name_of = |index: Option<usize>| {
        index.map_or("none".to_owned(), |index| {
            printable(&scene.objects[index].name)
        })
    };
    let mut chosen = current;
    ui.label(faint(name));
    ComboBox::from_id_salt(name)
        .width(150.0)
        .truncate()
        .selected_text(name_of(current))
        // A click in the search field must leave the menu open.
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .show_ui(ui, |ui| {
            let others = (0..scene.objects.len()).filter(|&other| other != own && suits(other));
            let mut others = Vec::from_iter(others);
            if others.len() > MOST_LISTED {
                narrow_by_search(ui, scene, &mut others);
            }
            for option in std::iter::once(None).chain(others.into_iter().map(Some)) {
                if ui
                    .selectable_value(&mut chosen, option, name_of(option))
                    .clicked()
                {
                    ui.close();
                }
            }
        });
    ui.end_row();
    (chosen != current).then_some(chosen)
}

/// Shows a search field, and keeps the first of the objects whose names hold its text.
fn narrow_by_search(ui: &mut Ui, scene: &Scene, objects: &mut Vec<usize>) {
    let id = ui.scope_id().with("search");
    let mut text: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    ui.add(TextEdit::singleline(&mut text).hint_text("Search by name"));
    let wanted = text.trim().to_lowercase();
    ui.data_mut(|data| data.insert_temp(id, text));
    objects.retain(|&index| scene.objects[index].name.to_lowercase().contains(&wanted));
    if objects.len() > MOST_LISTED {
        ui.label(faint(format!(
            "The first {MOST_LISTED} of {}",
            objects.len()
        )));
        objects.truncate(MOST_LISTED);
    }
}

/// A CSG result may have the name of an object, and a file then means the object by it.
pub fn owns_its_name(scene: &Scene, index: usize) -> bool {
    scene.objects[..index]
        .iter()
        .all(|other| other.name != scene.objects[index].name)
}

fn combine(ui: &mut Ui, session: &mut Session, index: usize) {
    for (name, operation) in [
        ("Subtract", "difference"),
        ("Intersect with", "intersection"),
        ("Unite with", "union"),
    ] {
        let scene = &session.scene;
        let is_solid = |other: usize| {
            scene.objects[other].shape.plane().is_none()
                && !session.draft.is_from_base(other)
                && owns_its_name(scene, other)
        };
        if is_solid(index)
            && let Some(Some(other)) = other_object(ui, name, scene, index, None, is_solid)
        {
            session.change(|draft| draft.combine(operation, [index, other]));
        }
    }
}

fn animation(ui: &mut Ui, session: &mut Session, index: usize) {
    let clips = session.scene.objects[index].clips.clone();
    if clips.is_empty() {
        return;
    }
    let playing = session
        .draft
        .clip_of(index)
        .among(&Vec::from_iter(clips.iter().map(String::as_str)))
        .unwrap_or(None);
    let name_of = |clip: Option<usize>| {
        clip.map_or("rest pose".to_owned(), |number| {
            format!("{number} {}", printable(&clips[number]))
        })
    };
    let mut chosen = playing;
    ui.label(faint("Animation"));
    ComboBox::from_id_salt("clip")
        .width(150.0)
        .truncate()
        .selected_text(name_of(playing))
        .show_ui(ui, |ui| {
            for clip in (0..clips.len()).map(Some).chain([None]) {
                ui.selectable_value(&mut chosen, clip, name_of(clip));
            }
        });
    ui.end_row();
    if chosen != playing {
        session.change(|draft| {
            draft.choose_clip(
                index,
                chosen.map_or(ClipChoice::RestPose, ClipChoice::Number),
            )
        });
    }
    let duration = session.scene.objects[index]
        .animation
        .as_ref()
        .map_or(0.0, |clip| f64::from(clip.duration()));
    let mut moment = session.time.rem_euclid(duration);
    // The very end of a clip is its start again.
    if duration > 0.0
        && row(
            ui,
            "Moment",
            slider(&mut moment, 0.0..=duration * 0.9999)
                .fixed_decimals(2)
                .suffix(" s"),
        )
    {
        (session.time, session.paused, session.changed) = (moment, true, true);
    }
}

fn plane(ui: &mut Ui, session: &mut Session, object: usize, index: usize, speed: f32) -> bool {
    let (scene, mut changed) = (&mut session.scene, false);
    let transforms = scene.world_transforms(session.time);
    let middle = Selection::object(object)
        .bounds(scene, &transforms, session.time)
        .map_or(Vec3::ZERO, |bounds| bounds.center());
    let cut = plane_in_world(scene, &transforms, object, index);
    let (mut normal, mut offset) = (
        Vec3::ZERO - cut.equation.truncate(),
        cut.equation.dot(middle.extend(1.0)),
    );
    form(ui, |ui| {
        let mut is_moved = row(ui, "Normal", unit_vector(&mut normal))
            | row(ui, "From the middle", number(&mut offset, speed));
        ui.label("");
        ui.horizontal(|ui| {
            for (name, wanted) in [
                ("X", Vec3::X),
                ("Y", Vec3::Y),
                ("Z", Vec3::Z),
                ("Flip", -normal),
            ] {
                if ui.button(name).clicked() {
                    (offset, normal, is_moved) =
                        (if name == "Flip" { -offset } else { 0.0 }, wanted, true);
                }
            }
        });
        ui.end_row();
        if is_moved {
            set_plane_in_world(
                scene,
                &transforms,
                object,
                index,
                SectionPlane::through(middle + normal * offset, normal),
            );
        }
        let Some(section) = &mut scene.objects[object].section else {
            return;
        };
        let plane = &mut section.planes[index];
        changed = is_moved | row(ui, "", Checkbox::new(&mut plane.hatch, "Hatch"));
        changed |= row(
            ui,
            "",
            switch(&mut plane.cap_color, "One colour for the caps", || {
                Vec4::new(242.0, 118.0, 90.0, 255.0) / 255.0
            }),
        );
        changed |= plane
            .cap_color
            .as_mut()
            .is_some_and(|cap| row(ui, "Caps", color(cap)));
        if section.planes.len() > 1 {
            changed |= row(ui, "Planes remove", choice("mode", &mut section.mode));
        }
    });
    changed
}

fn light(ui: &mut Ui, light: &mut Light, speed: f32) -> bool {
    let mut changed = false;
    form(ui, |ui| {
        if row(ui, "Colour", vector(&mut light.color, 0.01)) {
            (light.color, changed) = (light.color.max(Vec3::ZERO), true);
        }
        let (position, direction) = light.emitter.place_mut();
        let position = position.map(|position| {
            changed |= row(ui, "Position", vector(position, speed));
            *position
        });
        match (direction, light.target.as_mut().zip(position)) {
            (Some(direction), Some((target, position))) => {
                changed |= row(ui, "Target", vector(target, speed));
                if changed {
                    *direction = (*target - position).normalize_or(*direction);
                }
            }
            (Some(direction), None) => changed |= row(ui, "Direction", unit_vector(direction)),
            (None, _) => {}
        }
        if let Emitter::Spot { cone, beam, .. } = &mut light.emitter {
            changed |= row(
                ui,
                "Angle",
                slider(&mut cone.angle, 1.0..=170.0).suffix("°"),
            );
            changed |= beam.as_mut().is_some_and(|beam| {
                row(
                    ui,
                    "Dust",
                    slider(&mut beam.density, 0.001..=1.0).logarithmic(true),
                )
            });
        }
        changed |= row(ui, "Shadows", choice("shadows", &mut light.shadows));
        if light.shadows != Shadows::None && row(ui, "Radius", slider(&mut light.radius, 0.0..=1.0))
        {
            light.samples = match light.samples {
                _ if light.radius == 0.0 => 1,
                1 => Light::SOFT_SAMPLES,
                samples => samples,
            };
            changed = true;
        }
        if light.radius > 0.0 {
            changed |= row(ui, "Samples", slider(&mut light.samples, 1..=64));
        }
    });
    changed
}

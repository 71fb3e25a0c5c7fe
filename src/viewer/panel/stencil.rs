//! The controls of one stencil state.

use egui::{DragValue, Ui};

use super::theme::{choice, faint};
use crate::state::Stencil;

/// Says whether the user changed it.
pub fn edit(ui: &mut Ui, stencil: &mut Stencil) -> bool {
    let before = *stencil;
    ui.horizontal(|ui| {
        ui.label(faint("ref"));
        ui.add(DragValue::new(&mut stencil.reference).speed(0.1));
        for (name, mask) in [
            ("read", &mut stencil.read_mask),
            ("write", &mut stencil.write_mask),
        ] {
            ui.label(faint(name));
            let hint = format!("{name}_mask {mask:#010b}");
            ui.add(DragValue::new(mask).speed(0.25)).on_hover_text(hint);
        }
    });
    let id = ui.scope_id().with("faces apart");
    let mut apart =
        stencil.front != stencil.back || ui.data(|data| data.get_temp(id)) == Some(true);
    egui::Grid::new("faces")
        .spacing([6.0, 3.0])
        .show(ui, |ui| faces(ui, stencil, apart));
    ui.checkbox(&mut apart, faint("Back faces differ"));
    ui.data_mut(|data| data.insert_temp(id, apart));
    if !apart {
        stencil.back = stencil.front;
    }
    *stencil != before
}

/// A column for the front face, and perhaps one for the back.
fn faces(ui: &mut Ui, stencil: &mut Stencil, apart: bool) {
    let mut faces = [&mut stencil.front, &mut stencil.back];
    let faces = &mut faces[..1 + usize::from(apart)];
    if apart {
        for heading in ["", "front", "back"] {
            ui.label(faint(heading));
        }
        ui.end_row();
    }
    for name in ["comp", "pass", "fail", "zfail"] {
        ui.label(faint(name));
        for (column, face) in faces.iter_mut().enumerate() {
            let id = (name, column);
            match name {
                "comp" => ui.add(choice(id, &mut face.comp)),
                "pass" => ui.add(choice(id, &mut face.pass)),
                "fail" => ui.add(choice(id, &mut face.fail)),
                _ => ui.add(choice(id, &mut face.zfail)),
            };
        }
        ui.end_row();
    }
}

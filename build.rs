//! Compiles every `shaders/NAME.vert` and `shaders/NAME.frag` to SPIR-V in `OUT_DIR`.
//!
//! Fragment shaders are compiled a second time with `MULTISAMPLED` defined, as `NAME.frag.ms.spv`,
//! because GLSL reads multisampled images through other types. Vertex shaders are compiled a second
//! time with `CLIPPED` defined, as `NAME.vert.clip.spv`, so that only clipped views pay for clip distances.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

const SHADERS: &str = "shaders";

fn main() {
    println!("cargo::rerun-if-changed={SHADERS}");
    // The assets are embedded by a macro, which cannot tell cargo about new files.
    println!("cargo::rerun-if-changed=assets");
    if let Err(error) = compile_all() {
        eprintln!("{error}");
        process::exit(1);
    }
}

fn compile_all() -> Result<(), Box<dyn Error>> {
    let output = PathBuf::from(env::var("OUT_DIR")?);
    let compiler = Compiler::new()?;
    for entry in fs::read_dir(SHADERS)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let variants: &[_] = match name.rsplit('.').next() {
            Some("vert") => &[
                (ShaderKind::Vertex, "spv", None),
                (ShaderKind::Vertex, "clip.spv", Some("CLIPPED")),
            ],
            Some("frag") => &[
                (ShaderKind::Fragment, "spv", None),
                (ShaderKind::Fragment, "ms.spv", Some("MULTISAMPLED")),
            ],
            _ => continue,
        };
        let source = fs::read_to_string(entry.path())?;
        for &(kind, suffix, define) in variants {
            let options = options(define)?;
            let spirv =
                compiler.compile_into_spirv(&source, kind, &name, "main", Some(&options))?;
            fs::write(
                output.join(format!("{name}.{suffix}")),
                spirv.as_binary_u8(),
            )?;
        }
    }
    Ok(())
}

fn options(define: Option<&str>) -> Result<CompileOptions<'static>, shaderc::Error> {
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    // Unoptimised and with its source, so that RenderDoc shows the GLSL. Drivers optimise anyway.
    options.set_generate_debug_info();
    if let Some(define) = define {
        options.add_macro_definition(define, None);
    }
    options.set_include_callback(|name, _, _, _| {
        let content = fs::read_to_string(Path::new(SHADERS).join(name));
        Ok(ResolvedInclude {
            resolved_name: name.to_owned(),
            content: content.map_err(|error| error.to_string())?,
        })
    });
    Ok(options)
}

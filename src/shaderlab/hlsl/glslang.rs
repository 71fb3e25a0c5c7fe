//! Runs shaderc's HLSL front end on one stage.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use shaderc::{CompileOptions, Compiler, EnvVersion, ShaderKind, SourceLanguage, TargetEnv};

use super::dialect::AUTHORS_PREFIX;
use super::listing::{Listing, UNIFORM_PREFIX};
use crate::error::{Error, Printable};
use crate::shaderlab::report::{Fault, Outcome, Place};

const FILE_NAME: &str = "stage";
/// glslang recurses once for each operator of an expression, and for each `else if`.
const STACK_SIZE: usize = 512 << 20;
const PATIENCE: Duration = Duration::from_secs(60);
const NO_HLSL: &str = "this program's shaderc library was built without HLSL, which Unity shaders, \
    materials and scenes need. All else works. Build Stencil Lab again with a shaderc that has HLSL: \
    set SHADERC_LIB_DIR to its folder, or run `cargo build --release --features shaderc/build-from-source`";

#[cfg(test)]
thread_local! {
    /// A test sets another language to get a compiler that rejects all HLSL.
    pub static LANGUAGE: std::cell::Cell<SourceLanguage> = const { std::cell::Cell::new(SourceLanguage::HLSL) };
}

/// Errors that have no line of the user's are put down to `program`.
pub fn compile(listing: &Listing, kind: ShaderKind, program: &Place) -> Outcome<Vec<u32>> {
    run_apart(listing.text.clone(), kind).map_err(|failure| match failure {
        Failure::NoThread(_) => Error::Unavailable(failure.to_string()).into(),
        Failure::Unfinished => program.fault(failure.to_string()),
        Failure::Rejected(_) if !reads_hlsl() => {
            let file = Printable(&program.file.source.to_string()).to_string();
            Error::Unavailable(format!("{file} cannot be compiled: {NO_HLSL}")).into()
        }
        Failure::Rejected(log) => first_error(&log, listing, program),
    })
}

/// Compiles the text of a fragment stage again, in a form that reads the frame's images.
pub fn compile_masked(text: &str, multisampled: bool) -> Result<Vec<u32>, String> {
    let samples = if multisampled {
        "#define LAB_MULTISAMPLED\n"
    } else {
        ""
    };
    let text = format!("#define LAB_MASKED\n{samples}{text}");
    run_apart(text, ShaderKind::Fragment).map_err(|failure| failure.to_string())
}

/// glslang is giving up HLSL, and newer builds of shaderc may leave it out.
fn reads_hlsl() -> bool {
    let least = "float4 main() : SV_Target0 { return 0; }".to_owned();
    !matches!(
        run_apart(least, ShaderKind::Fragment),
        Err(Failure::Rejected(_))
    )
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("cannot start the HLSL compiler: {0}")]
    NoThread(std::io::Error),
    #[error("the compiler did not finish this program")]
    Unfinished,
    #[error("{0}")]
    Rejected(String),
}

fn run_apart(text: String, kind: ShaderKind) -> Result<Vec<u32>, Failure> {
    #[cfg(not(test))]
    let language = SourceLanguage::HLSL;
    #[cfg(test)]
    let language = LANGUAGE.get();
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new()
        .stack_size(STACK_SIZE)
        .spawn(move || drop(sender.send(run(&text, language, kind))))
        .map_err(Failure::NoThread)?;
    match receiver.recv_timeout(PATIENCE) {
        Ok(Ok(words)) => Ok(words),
        Ok(Err(shaderc::Error::CompilationError(_, log))) => Err(Failure::Rejected(log)),
        Ok(Err(other)) => Err(Failure::Rejected(other.to_string())),
        Err(_) => Err(Failure::Unfinished),
    }
}

fn run(text: &str, language: SourceLanguage, kind: ShaderKind) -> shaderc::Result<Vec<u32>> {
    let mut options = CompileOptions::new()?;
    options.set_source_language(language);
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_auto_bind_uniforms(true);
    // As in Direct3D, `saturate` turns NaN into 0. Many shaders lean on that.
    options.set_nan_clamp(true);
    options.set_suppress_warnings();
    let artifact =
        Compiler::new()?.compile_into_spirv(text, kind, FILE_NAME, "main", Some(&options))?;
    Ok(artifact.as_binary().to_vec())
}

/// What follows the first error is glslang losing its way.
fn first_error(log: &str, listing: &Listing, program: &Place) -> Fault {
    let located = log.lines().find_map(|line| {
        let (number, message) = line
            .strip_prefix(FILE_NAME)?
            .strip_prefix(':')?
            .split_once(": error:")?;
        Some((listing.place_of(number.parse().ok()?)?, message))
    });
    match located {
        Some((place, message)) if !place.file.built_in => place.fault(plain(message)),
        Some((place, message)) => program.fault(format!(
            "{} (in {}, line {})",
            plain(message),
            place.file.source,
            place.line
        )),
        None => program.fault(format!(
            "cannot be compiled: {}",
            plain(
                log.lines()
                    .next()
                    .unwrap_or("")
                    .rsplit("error: ")
                    .next()
                    .unwrap_or("")
            )
        )),
    }
}

/// glslang writes `'subject' : complaint`, and the subject may be empty.
fn plain(message: &str) -> String {
    let message = message
        .trim()
        .replace(UNIFORM_PREFIX, "")
        .replace(AUTHORS_PREFIX, "")
        .replace("lab_tex", "tex");
    match message
        .strip_prefix('\'')
        .and_then(|rest| rest.split_once("' : "))
    {
        Some(("", complaint)) => complaint.into(),
        Some((subject, "Expected")) => format!("expected {subject}"),
        Some((subject, complaint)) => format!("`{subject}`: {complaint}"),
        None => message,
    }
}

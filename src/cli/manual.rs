//! `completions` and `man`, both made from the definition of the command line.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::Cli;
use super::output;

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "outbreakd", &mut script);
    output::to_stdout(|out| Ok(out.write_all(&script)?))
}

/// One page, with a section for each command.
pub fn page() -> Result<()> {
    output::to_stdout(|out| {
        let (command, program) = (Cli::command(), Man::new(Cli::command()));
        for section in [
            Man::render_title,
            Man::render_name_section,
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ] {
            section(&program, out)?;
        }
        for subcommand in command.get_subcommands() {
            let (man, mut text) = (Man::new(subcommand.clone()), Vec::new());
            man.render_description_section(&mut text)?;
            man.render_options_section(&mut text)?;
            let text = String::from_utf8(text)?.replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS ");
            write!(out, ".SH \"OUTBREAKD {}\"\n{text}", subcommand.get_name().to_uppercase())?;
        }
        Ok(())
    })
}

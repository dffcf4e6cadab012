//! The library names options as `skip_incomplete` or `header = false`. Here they become flags.

/// Builds the description of all subcommands and flags, which few runs need.
pub type Grammar = fn() -> clap::Command;

pub fn with_flags(mut message: &str, grammar: Grammar) -> String {
    if !message.contains('`') {
        return message.into();
    }
    let bigc = grammar();
    let arguments = bigc.get_subcommands().flat_map(clap::Command::get_arguments);
    let flags: Vec<&str> = arguments.filter_map(clap::Arg::get_long).collect();
    let mut text = String::new();
    while let Some((before, rest)) = message.split_once('`') {
        let option =
            rest.split_once('`').and_then(|(option, after)| Some((flag(option, &flags)?, after)));
        let (replacement, after) = option.unwrap_or(("`".into(), rest));
        text.extend([before, &replacement]);
        message = after;
    }
    text + message
}

fn flag(option: &str, flags: &[&str]) -> Option<String> {
    let (name, value) = option.split_once(" = ").unwrap_or((option, ""));
    let name = name.replace('_', "-");
    // The backslash is that of an escaped backtick, which stands in a user's text.
    let is_option = flags.contains(&name.as_str()) && !value.ends_with('\\');
    is_option.then(|| match (name.as_str(), value) {
        ("header", "false") => "--no-header".into(),
        ("header", _) | (_, "") => format!("--{name}"),
        ("values", _) => format!("--values={value}"),
        (_, "true") => format!("--{name} yes"),
        (_, "false") => format!("--{name} no"),
        _ => format!("--{name} {value}"),
    })
}

#[cfg(test)]
mod tests {
    use bigc::internals::excerpt;
    use clap::CommandFactory;

    fn with_flags(message: &str) -> String {
        super::with_flags(message, crate::Cli::command)
    }

    #[test]
    fn options_become_flags() {
        let message = "`skip_incomplete`, `header = false`, `quotes = true` or `from = tsv`";
        assert_eq!(
            with_flags(message),
            "--skip-incomplete, --no-header, --quotes yes or --from tsv"
        );
    }

    #[test]
    fn other_text_in_backticks_stays() {
        let text = excerpt("`strict` `to = x` `");
        let message = format!("`bigc info` says {text}; use `strict`");
        assert_eq!(with_flags(&message), format!("`bigc info` says {text}; use --strict"));
    }
}

//! Spells the library's options as flags.

use crate::diagnostic::spell_options;

pub fn with_flags(message: &str) -> String {
    spell_options(message, |option, value| {
        let flag = option.replace('_', "-");
        match (option, value) {
            ("header", Some("false")) => "--no-header".into(),
            ("header", _) | (_, None) => format!("--{flag}"),
            ("values", Some(columns)) => format!("--values={columns}"),
            (_, Some("true")) => format!("--{flag} yes"),
            (_, Some("false")) => format!("--{flag} no"),
            (_, Some(value)) => format!("--{flag} {value}"),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::with_flags;
    use crate::error::excerpt;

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

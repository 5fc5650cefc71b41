# disable_assigns(argc, argv) turns each operand that looks like an assignment into the name of a file.
# With -v No_command_assign=1, that is done to ARGV.

function disable_assigns(argc, argv,    at)
{
    for (at = argc - 1; at > 0; at--)
        if (at in argv)
            sub(/^[a-zA-Z_][a-zA-Z0-9_]*(::[a-zA-Z_][a-zA-Z0-9_]*)?=/, "./&", argv[at])
}

BEGIN {
    if (No_command_assign)
        disable_assigns(ARGC, ARGV)
}

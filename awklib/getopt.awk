# getopt(argc, argv, options [, longopts]) returns the next option, "?" for an unknown one, or -1 after the last.
#
# options holds the letters, and longopts the long names with commas between them.
# A colon follows each that takes an argument: getopt(ARGC, ARGV, "vo:", "verbose,output:").
#
# Optind  the index in argv of the next word; in the end, of the first operand
# Optarg  the argument of the option, or ""
# Optopt  the option that was found, valid or not
# Opterr  set it to 0 to silence the messages

BEGIN { Optind = Opterr = 1 }

function getopt(argc, argv, options, longopts,    word)
{
    if (options longopts == "")
        return -1
    Optarg = ""
    word = Optind < argc + 0 ? argv[Optind] : ""
    if (word != "--" && word ~ /^-[^: \t\n\r\f\v]/)
        return word ~ /^--/ ? _getopt_long(argc, argv, longopts) : _getopt_short(argc, argv, options)
    if (word == "--")
        Optind++
    _getopt_letters_done = 0
    return -1
}

function _getopt_short(argc, argv, options,    rest, at, takes_argument)
{
    Optopt = substr(argv[Optind], 2 + _getopt_letters_done, 1)
    rest = substr(argv[Optind], 3 + _getopt_letters_done)
    at = Optopt == ":" ? 0 : index(options, Optopt)
    takes_argument = at && substr(options, at + 1, 1) == ":"
    if (takes_argument || rest == "") {
        Optind++
        _getopt_letters_done = 0
    } else
        _getopt_letters_done++

    if (!at)
        return _getopt_invalid()
    if (!takes_argument)
        return Optopt
    if (rest == "")
        return _getopt_take_next_word(argc, argv)
    Optarg = rest
    return Optopt
}

function _getopt_long(argc, argv, longopts,    word, equals, names)
{
    word = substr(argv[Optind++], 3)
    equals = index(word, "=")
    Optopt = equals ? substr(word, 1, equals - 1) : word
    names = "," longopts ","
    if (Optopt !~ /^[^,:]+$/ || !(index(names, "," Optopt ",") || index(names, "," Optopt ":")))
        return _getopt_invalid()
    if (!index(names, "," Optopt ":"))
        return Optopt
    if (!equals)
        return _getopt_take_next_word(argc, argv)
    Optarg = substr(word, equals + 1)
    return Optopt
}

# A missing argument is empty.
function _getopt_take_next_word(argc, argv)
{
    if (Optind < argc + 0)
        Optarg = argv[Optind]
    Optind++
    return Optopt
}

function _getopt_invalid()
{
    if (Opterr)
        printf "%s -- invalid option\n", Optopt > "/dev/stderr"
    return "?"
}

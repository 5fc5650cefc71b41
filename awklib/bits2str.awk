# bits2str(bits) returns a whole number in binary, padded with zeros to whole bytes. Zero is just "0".

function bits2str(bits,    digits)
{
    for (bits = int(bits); bits > 0 || length(digits) % 8; bits = int(bits / 2))
        digits = (bits % 2) digits
    return digits == "" ? "0" : digits
}

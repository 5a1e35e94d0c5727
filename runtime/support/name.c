#include "runtime/support/name.h"

#include "runtime/support/utf8.h"

bool mux_is_name_start(uint32_t character) {
    static const uint32_t ranges[][2] = {
        {'A', 'Z'},       {'_', '_'},       {'a', 'z'},       {0xC0, 0xD6},     {0xD8, 0xF6},
        {0xF8, 0x2FF},    {0x370, 0x37D},   {0x37F, 0x1FFF},  {0x200C, 0x200D}, {0x2070, 0x218F},
        {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(ranges) && character >= ranges[i][0]; i++)
        if (character <= ranges[i][1])
            return true;
    return false;
}

bool mux_is_name_part(uint32_t character) {
    return mux_is_name_start(character) || character == '-' || character == '.' ||
           (character >= '0' && character <= '9') || character == 0xB7 ||
           (character >= 0x300 && character <= 0x36F) || character == 0x203F || character == 0x2040;
}

size_t mux_name_size(mux_str text, size_t offset) {
    size_t end = offset;
    for (;;) {
        uint32_t character;
        size_t size = mux_decode_character(text, end, &character);
        if (!size || !(end == offset ? mux_is_name_start : mux_is_name_part)(character))
            return end - offset;
        end += size;
    }
}

cdef double parse_real(const unsigned char* word, Py_ssize_t length) except? -1

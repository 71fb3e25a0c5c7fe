// How a point lies in the G-buffer's two images.
//
// The finish is its gloss or its roughness. The kind is 0 if it is flat and 1 if it is smooth. For a
// physical point it is -1 or -3 instead, less its metallic factor.

void pack_point(Point point, out vec4 albedo_and_finish, out vec4 normal_and_kind) {
    float physical_kind = (point.is_smooth ? -3.0 : -1.0) - point.metallic;
    albedo_and_finish = vec4(point.albedo, point.is_physical ? point.roughness : point.gloss);
    normal_and_kind = vec4(point.normal, point.is_physical ? physical_kind : float(point.is_smooth));
}

Point unpack_point(vec4 albedo_and_finish, vec4 normal_and_kind, vec3 position, vec3 toward_eye) {
    float kind = normal_and_kind.w, finish = albedo_and_finish.a;
    bool is_physical = PHYSICAL && kind < 0.0, is_smooth = kind < -2.5 || kind > 0.5;
    // A narrow highlight would show the rounding of the normal's length.
    vec3 normal = is_physical ? normalize(normal_and_kind.xyz) : normal_and_kind.xyz;
    return Point(position, normal, albedo_and_finish.rgb, toward_eye, finish, is_smooth,
                 is_physical, (is_smooth ? -3.0 : -1.0) - kind, finish);
}

// Draws the scene of csg.rs with OpenCSG.
// Arguments: the list of operands, frames, scs|goldfeather, none|query|sampling.
// It is paced as `stencil-lab bench --paced` is. Its report is how many pixels the first frame covers.

#include <GL/glew.h>
#include <GL/freeglut.h>
#include <opencsg.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

using Point = std::array<float, 3>;
using Matrix = std::array<float, 16>;
constexpr int WIDTH = 1280, HEIGHT = 720, WARM_UP_FRAMES = 1;

// A display list of a mesh, at its place.
struct Operand : OpenCSG::Primitive {
    GLuint list;
    Matrix place;
    Point size;

    Operand(OpenCSG::Operation operation, unsigned convexity, GLuint list, Matrix place, Point size)
        : Primitive(operation, convexity), list(list), place(place), size(size) {}

    void render() override {
        glPushMatrix();
        glMultMatrixf(place.data());
        glCallList(list);
        glPopMatrix();
    }

    // OpenCSG batches and scissors by boxes in normalised device coordinates.
    void update_bounds(const double* model_view, const double* projection) {
        const GLint viewport[4] = {-1, -1, 2, 2};
        double low[3] = {1e9, 1e9, 1e9}, high[3] = {-1e9, -1e9, -1e9};
        for (int corner = 0; corner < 8; corner++) {
            auto at = [&](int row) {
                double sum = place[12 + row];
                for (int axis = 0; axis < 3; axis++) sum += place[4 * axis + row] * size[axis] * ((corner >> axis & 1) - 0.5);
                return sum;
            };
            double seen[3];
            gluProject(at(0), at(1), at(2), model_view, projection, viewport, &seen[0], &seen[1], &seen[2]);
            seen[2] = seen[2] * 2 - 1;
            for (int axis = 0; axis < 3; axis++) {
                low[axis] = std::min(low[axis], seen[axis]);
                high[axis] = std::max(high[axis], seen[axis]);
            }
        }
        setBoundingBox(low[0], low[1], low[2], high[0], high[1], high[2]);
    }
};

// Returns the list, and the size of the mesh's box, which has the origin in its middle.
std::pair<GLuint, Point> load(const std::string& path) {
    std::vector<Point> points;
    std::vector<GLuint> indices;
    std::ifstream file(path);
    for (std::string line, word; std::getline(file, line);) {
        std::istringstream fields(line);
        Point values;
        fields >> word >> values[0] >> values[1] >> values[2];
        if (word == "v") points.push_back(values);
        else for (float value : values) indices.push_back(GLuint(value) - 1);
    }
    GLuint list = glGenLists(1);
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_NORMAL_ARRAY);
    glVertexPointer(3, GL_FLOAT, 0, points.data());
    glNormalPointer(GL_FLOAT, 0, points.data());
    glNewList(list, GL_COMPILE);
    glDrawElements(GL_TRIANGLES, indices.size(), GL_UNSIGNED_INT, indices.data());
    glEndList();
    glPopClientAttrib();
    Point size{};
    for (const Point& point : points)
        for (int axis = 0; axis < 3; axis++) size[axis] = std::max(size[axis], 2 * std::abs(point[axis]));
    return {list, size};
}

void draw_frame(std::vector<Operand>& operands, double seconds) {
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glLoadIdentity();
    gluLookAt(0, 3.6, 4.2, 0, -0.3, 0, 0, 1, 0);
    const float toward_light[4] = {1, 3, 2, 0};
    glLightfv(GL_LIGHT0, GL_POSITION, toward_light);
    glRotated(30 * seconds, 0, 1, 0);

    double model_view[16], projection[16];
    glGetDoublev(GL_MODELVIEW_MATRIX, model_view);
    glGetDoublev(GL_PROJECTION_MATRIX, projection);
    std::vector<OpenCSG::Primitive*> product;
    for (Operand& operand : operands) {
        operand.update_bounds(model_view, projection);
        product.push_back(&operand);
    }
    OpenCSG::render(product);

    glDepthFunc(GL_EQUAL);
    glEnable(GL_CULL_FACE);
    for (Operand& operand : operands) {
        glCullFace(operand.getOperation() == OpenCSG::Subtraction ? GL_FRONT : GL_BACK);
        operand.render();
    }
    glDisable(GL_CULL_FACE);
    glDepthFunc(GL_LESS);
    glFinish();
}

long covered_pixels() {
    std::vector<float> depths(WIDTH * HEIGHT);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_DEPTH_COMPONENT, GL_FLOAT, depths.data());
    return std::count_if(depths.begin(), depths.end(), [](float depth) { return depth < 1; });
}

int main(int count, char** arguments) {
    if (count != 5) return 2;
    const int frames = std::stoi(arguments[2]);
    const std::string algorithm = arguments[3], complexity = arguments[4];
    std::ifstream list(arguments[1]);

    glutInit(&count, arguments);
    glutInitDisplayMode(GLUT_RGBA | GLUT_DOUBLE | GLUT_DEPTH | GLUT_STENCIL);
    glutInitWindowSize(WIDTH, HEIGHT);
    glutCreateWindow("OpenCSG");
    glutDisplayFunc([] {});
    glutMainLoopEvent();
    // Debian builds OpenCSG against the shared GLEW, and leaves starting it to the program.
    glewInit();
    glViewport(0, 0, WIDTH, HEIGHT);
    glMatrixMode(GL_PROJECTION);
    gluPerspective(45, double(WIDTH) / HEIGHT, 0.1, 100);
    glMatrixMode(GL_MODELVIEW);
    for (GLenum feature : {GL_DEPTH_TEST, GL_LIGHTING, GL_LIGHT0, GL_NORMALIZE}) glEnable(feature);
    OpenCSG::setOption(OpenCSG::AlgorithmSetting, algorithm == "scs" ? OpenCSG::SCS : OpenCSG::Goldfeather);
    OpenCSG::setOption(OpenCSG::DepthComplexitySetting,
                       complexity == "none"    ? OpenCSG::NoDepthComplexitySampling
                       : complexity == "query" ? OpenCSG::OcclusionQuery
                                               : OpenCSG::DepthComplexitySampling);

    std::vector<Operand> operands;
    std::map<std::string, std::pair<GLuint, Point>> meshes;
    for (unsigned is_added, convexity; list >> is_added >> convexity;) {
        Matrix place;
        for (float& value : place) list >> value;
        std::string path;
        std::getline(list >> std::ws, path);
        if (!meshes.count(path)) meshes[path] = load(path);
        const auto operation = is_added ? OpenCSG::Intersection : OpenCSG::Subtraction;
        operands.emplace_back(operation, convexity, meshes[path].first, place, meshes[path].second);
    }

    for (int frame = -WARM_UP_FRAMES; frame <= 0; frame++) draw_frame(operands, frame / 60.0);
    const long covered = covered_pixels();
    std::cout << "ready" << std::endl;
    std::string turn;
    for (int frame = 0; frame < frames; frame++) {
        std::getline(std::cin, turn);
        auto start = std::chrono::steady_clock::now();
        draw_frame(operands, frame / 60.0);
        std::chrono::duration<double, std::milli> taken = std::chrono::steady_clock::now() - start;
        std::cout << taken.count() << std::endl;
    }
    std::getline(std::cin, turn);
    std::cout << "{\"covered\": " << covered << "}" << std::endl;
}
